\ File written by HiGHS .lp file handler
min
 obj: +20 build(depot,1) +40 build(depot,2) +25 build(market,1) +1 load(depot,1,1) +9 load(depot,1,2) +1 load(depot,2,1) +7 load(depot,2,2) +1 load(market,1,1) +9 load(market,1,2) +1200 unmet(north) +12 send(north,depot) +60 send(north,market) +600 unmet(south) +36 send(south,depot) +6 send(south,market) 
st
 one_level(depot): +1 build(depot,1) +1 build(depot,2) <= +1
 only_if_built(depot,1,1): -8 build(depot,1) +1 load(depot,1,1) <= -0
 only_if_built(depot,1,2): -8 build(depot,1) +1 load(depot,1,2) <= -0
 only_if_built(depot,2,1): -20 build(depot,2) +1 load(depot,2,1) <= -0
 only_if_built(depot,2,2): -12 build(depot,2) +1 load(depot,2,2) <= -0
 one_level(market): +1 build(market,1) <= +1
 only_if_built(market,1,1): -8 build(market,1) +1 load(market,1,1) <= -0
 only_if_built(market,1,2): -8 build(market,1) +1 load(market,1,2) <= -0
 only_if_open(north,depot): -1 build(depot,1) -1 build(depot,2) +1 send(north,depot) <= -0
 only_if_open(north,market): -1 build(market,1) +1 send(north,market) <= -0
 served_once(north): +1 unmet(north) +1 send(north,depot) +1 send(north,market) = +1
 only_if_open(south,depot): -1 build(depot,1) -1 build(depot,2) +1 send(south,depot) <= -0
 only_if_open(south,market): -1 build(market,1) +1 send(south,market) <= -0
 served_once(south): +1 unmet(south) +1 send(south,depot) +1 send(south,market) = +1
 load_is_what_is_sent(depot): -1 load(depot,1,1) -1 load(depot,1,2) -1 load(depot,2,1) -1 load(depot,2,2) +12 send(north,depot) +6 send(south,depot) = -0
 load_is_what_is_sent(market): -1 load(market,1,1) -1 load(market,1,2) +12 send(north,market) +6 send(south,market) = -0
 budget: +0.40000000000000002 build(depot,1) +0.80000000000000004 build(depot,2) +0.5 build(market,1) <= +1
bounds
 build(depot,1) <= 1
 build(depot,2) <= 1
 build(market,1) <= 1
bin
 build(depot,1)
 build(depot,2)
 build(market,1)
gen
semi
end
