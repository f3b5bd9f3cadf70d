# What own ship owes one vessel. It is judged as if that vessel held on, and lasts until the two
# have passed.

int8 SIDE_PORT=1           # own ship is to leave the other to port
int8 SIDE_EITHER=0
int8 SIDE_STARBOARD=-1     # own ship is to leave the other to starboard

string other               # the other vessel's id
string situation           # from own ship's side; one of Encounter's SITUATION_*
bool gives_way             # own ship is to keep out of the way
uint8 rule                 # number of the COLREGs rule that decides gives_way
int8 side                  # SIDE_*
bool not_to_port           # own ship must not turn to port of course_rad for this vessel
bool not_to_starboard      # nor to starboard; only in restricted visibility
float64 course_rad         # own ship's course when the duty began, counter-clockwise from the map's x axis
float64 act_in_s           # how long after the stamp she keeps her course and speed; 0: keep clear now
float64 tcpa_s             # time from the stamp to the closest approach, if neither had acted
