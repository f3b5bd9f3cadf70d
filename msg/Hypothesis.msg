# One possible future. The arrays have one length; point k is at header.stamp + k * step_s.

float64 probability
string intent              # why she would do this, such as carry_on or give_way; the list may grow
float64 step_s

float64[] x_m              # centre of the hull, in the map frame
float64[] y_m
float64[] heading_rad      # counter-clockwise from the map's x axis
float64[] speed_mps        # over ground
float64[] radius_m         # the discs round all her hypotheses together hold her nine times in ten
