# One decoded AIS report, in AIS's own units (ITU-R M.1371): a position, static data or both.
# Every field left at its default reads as unknown, and so do AIS's "not available" values.
# Only mmsi is required, and not even that of own ship.

uint8 CLASS_UNKNOWN=0
uint8 CLASS_A=1
uint8 CLASS_B=2

std_msgs/Header header     # stamp: when she was at the position; zero: on receipt. No frame_id
uint32 mmsi
uint8 message_type         # 1, 2, 3, 5, 18, 19, 24 or 27; 0: unknown. Others are not vessels'
uint8 transceiver_class    # CLASS_*; if unknown it follows from message_type, or else is A
bool own_ship              # from own transceiver (VDO)

bool has_position
float64 latitude_deg       # WGS 84, of the antenna
float64 longitude_deg
float64 accuracy_m         # standard deviation of the position; 0: unknown
bool has_sog
float64 sog_kn             # speed over ground
bool has_cog
float64 cog_deg            # course over ground, clockwise from true north
bool has_heading
float64 heading_deg        # of the bow, clockwise from true north
bool has_rate_of_turn
float64 rate_of_turn_deg_per_min   # positive to starboard
bool has_nav_status
uint8 nav_status           # AIS code: 0 under way, 1 at anchor, 5 moored, ...

string name
string destination         # as the crew typed it
uint8 ship_type            # AIS code; 0: unknown
float64 draught_m          # 0: unknown
float64 to_bow_m           # from the antenna: AIS's dimensions A, B, C and D; all 0: unknown
float64 to_stern_m
float64 to_port_m
float64 to_starboard_m
float64 length_m           # for sources without those dimensions; 0: unknown
float64 beam_m             # likewise
