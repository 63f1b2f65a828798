\ File written by HiGHS .lp file handler
min
 obj: +1 longest 
st
 served_once(north): +1 serve(north,depot) +1 serve(north,market) = +1
 only_if_open(north,depot): -1 open(depot) +1 serve(north,depot) <= -0
 only_if_open(north,market): -1 open(market) +1 serve(north,market) <= -0
 within_longest(north): -1 longest +1 serve(north,depot) +5 serve(north,market) <= -0
 served_once(centre): +1 serve(centre,depot) +1 serve(centre,market) = +1
 only_if_open(centre,depot): -1 open(depot) +1 serve(centre,depot) <= -0
 only_if_open(centre,market): -1 open(market) +1 serve(centre,market) <= -0
 within_longest(centre): -1 longest +2 serve(centre,depot) +2 serve(centre,market) <= -0
 served_once(south): +1 serve(south,depot) +1 serve(south,market) = +1
 only_if_open(south,depot): -1 open(depot) +1 serve(south,depot) <= -0
 only_if_open(south,market): -1 open(market) +1 serve(south,market) <= -0
 within_longest(south): -1 longest +6 serve(south,depot) +1 serve(south,market) <= -0
 served_once(farm): +1 serve(farm,depot) +1 serve(farm,market) = +1
 only_if_open(farm,depot): -1 open(depot) +1 serve(farm,depot) <= -0
 only_if_open(farm,market): -1 open(market) +1 serve(farm,market) <= -0
 within_longest(farm): -1 longest +9 serve(farm,depot) +7 serve(farm,market) <= -0
 new_stations: +1 open(depot) +1 open(market) <= +1
bounds
 open(depot) <= 1
 open(market) <= 1
 serve(north,depot) <= 1
 serve(north,market) <= 1
 serve(centre,depot) <= 1
 serve(centre,market) <= 1
 serve(south,depot) <= 1
 serve(south,market) <= 1
 serve(farm,depot) <= 1
 serve(farm,market) <= 1
bin
 open(depot)
 open(market)
 serve(north,depot)
 serve(north,market)
 serve(centre,depot)
 serve(centre,market)
 serve(south,depot)
 serve(south,market)
 serve(farm,depot)
 serve(farm,market)
gen
semi
end
