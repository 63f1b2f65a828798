\ File written by HiGHS .lp file handler
min
 obj: +1 open(depot) +1 open(market) 
st
 covered(north): +1 open(depot) +1 open(market) >= +1
 covered(centre): +1 open(depot) +1 open(market) >= +1
 covered(south): +1 open(depot) +1 open(market) >= +1
 covered(farm): +1 open(market) >= +1
bounds
 open(depot) <= 1
 open(market) <= 1
bin
 open(depot)
 open(market)
gen
semi
end
