# Every live vessel at one time. With no traffic, vessels is empty.

std_msgs/Header header         # frame_id: the map frame. stamp: the time of every first point

bool has_datum                 # false while the map frame is not tied to the Earth
float64 datum_latitude_deg     # WGS 84. The map frame is the tangent plane here: x east, y north
float64 datum_longitude_deg

PredictedVessel[] vessels      # in order of id, without own ship
bool has_own_ship
PredictedVessel own_ship       # what the others are taken to expect of own ship
