# One track. Vectors are in the frame of the array's header, and height in the map is ignored.
# Every field left at its default reads as unknown. Only id and position are required.

string id                          # the tracker's, and the same for as long as the track lasts
uint32 mmsi                        # 0: unknown. Where given, it is the id of her predictions
bool own_ship                      # this track is own ship, not a target
builtin_interfaces/Time stamp      # when she was at position; zero: the header's stamp

bool has_position
geometry_msgs/Point position       # m, centre of the hull
float64 accuracy_m                 # standard deviation of position; 0: unknown
bool has_velocity
geometry_msgs/Vector3 velocity     # m/s over ground, even in a sensor's moving frame
bool has_heading
float64 heading_rad                # of the bow, counter-clockwise from the x axis
bool has_goal
geometry_msgs/Point goal           # m, where she is bound

string name
float64 length_m                   # 0: unknown
float64 beam_m                     # 0: unknown
float64 draught_m                  # 0: unknown
uint8 ship_type                    # AIS code (ITU-R M.1371); 0: unknown
bool has_nav_status
uint8 nav_status                   # AIS code
