\ File written by HiGHS .lp file handler
max
 obj: +1 share(north,depot) +0.5 share(centre,depot) +0.5 share(centre,market) +0.25 share(south,market) 
st
 within_far(north): +1 terminals(depot) >= +1
 within_far(centre): +1 terminals(depot) +1 terminals(market) >= +1
 within_far(south): +1 terminals(market) >= +1
 met_once(north): +1 share(north,depot) <= +1
 met_once(centre): +1 share(centre,depot) +1 share(centre,market) <= +1
 met_once(south): +1 share(south,market) <= +1
 capacity(depot): -1 terminals(depot) +1 share(north,depot) +0.5 share(centre,depot) <= -0
 capacity(market): -1 terminals(market) +0.5 share(centre,market) +0.25 share(south,market) <= -0
 budget: +1 terminals(depot) +1 terminals(market) <= +2
bounds
 terminals(depot) <= 2
 terminals(market) <= 1
 share(north,depot) <= 1
 share(centre,depot) <= 1
 share(centre,market) <= 1
 share(south,market) <= 1
bin
 terminals(market)
gen
 terminals(depot)
semi
end
