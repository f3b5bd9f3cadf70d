# What own ship keeps to, whichever vessels she meets. One is published just before each
# PredictedVesselArray, with the same header.

std_msgs/Header header
float64 margin_m           # the water to keep between her hull and a moving vessel's
float64 safe_speed_mps     # her highest speed in restricted visibility (Rule 19(b)); otherwise infinite
