# A meeting with another vessel, from the predicted vessel's side and before any manoeuvre.

string SITUATION_HEAD_ON="head_on"
string SITUATION_CROSSING_GIVE_WAY="crossing_give_way"
string SITUATION_CROSSING_STAND_ON="crossing_stand_on"
string SITUATION_OVERTAKING="overtaking"
string SITUATION_OVERTAKEN="overtaken"

string other                         # the other vessel's id, which may be own ship's
string situation                     # SITUATION_*
bool gives_way                       # the predicted vessel is to keep out of the way
uint8 rule                           # number of the COLREGs rule that decides gives_way
float64 tcpa_s                       # time from the header's stamp to the closest approach
float64 dcpa_m                       # distance at the closest approach
geometry_msgs/Point position         # m, in the map frame: the predicted vessel at that moment
geometry_msgs/Point other_position   # m, in the map frame: the other at that moment
