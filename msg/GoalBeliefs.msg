# Whether each vessel's goal is believed: the one in her track, or the port that her AIS names. One
# is published just before each PredictedVesselArray, with the same header. A vessel is in neither
# list if she has no goal, lies still or is dead reckoned. Own ship may be in either.

std_msgs/Header header
string[] believed_ids      # what these vessels do fits their goals
string[] doubted_ids       # these do not seem to be making for their goals
