\ File written by HiGHS .lp file handler
max
 obj: +4 covered(north) +2 covered(centre) +1 covered(south) +1 covered(farm) 
st
 station_near(north): +1 open(depot) -1 covered(north) >= +0
 station_near(centre): +1 open(depot) +1 open(market) -1 covered(centre) >= +0
 station_near(south): +1 open(market) -1 covered(south) >= +0
 station_near(farm): -1 covered(farm) >= +0
 new_stations: +1 open(depot) +1 open(market) <= +1
bounds
 open(depot) <= 1
 open(market) <= 1
 covered(north) <= 1
 covered(centre) <= 1
 covered(south) <= 1
 covered(farm) <= 1
bin
 open(depot)
 open(market)
 covered(north)
 covered(centre)
 covered(south)
 covered(farm)
gen
semi
end
