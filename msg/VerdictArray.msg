# The verdict on every source, in order of name, and the vessels that are in doubt. One is published
# just before each PredictedVesselArray, with the same header.

std_msgs/Header header
Verdict[] verdicts
string[] tentative_ids     # a tracker has only just found these vessels, and they may be clutter
string[] lost_ids          # their source has failed, and they are carried on; own ship may be one
