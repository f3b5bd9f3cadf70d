# Own ship's duties, the soonest first. One is published just before each PredictedVesselArray,
# with the same header. Without own ship, or with no vessel to meet, duties is empty.

std_msgs/Header header
Duty[] duties
