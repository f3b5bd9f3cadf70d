# How near a vessel comes to a trajectory of own ship, in each of her hypotheses and in their order.

string id          # the vessel's
float64[] tcpa_s   # time from the header's stamp to the closest approach within the horizon
float64[] dcpa_m   # distance between the hulls' centres then
