# Where one vessel may go, and why. Positions are in the frame of the array's header.

string METHOD_OPTIMISED="optimised"
string METHOD_ROUTE="route"
string METHOD_DEAD_RECKONING="dead_reckoning"
string METHOD_STATIONARY="stationary"

string id                  # the MMSI where there is one
uint32 mmsi                # 0: unknown
string method              # METHOD_*: the last stage that this prediction came through
float64 report_age_s       # age of her last position at the header's stamp
float64 solution_age_s     # how long before the stamp this was solved; 0: for this very stamp

Hypothesis[] hypotheses    # at least one, the most probable first; probabilities sum to 1
Encounter[] encounters
float64[] route_x_m        # where she would go if she met no one, at the hypotheses' steps;
float64[] route_y_m        # empty unless she was refined

string name
string destination         # as the crew typed it
float64 length_m           # 0: unknown
float64 beam_m             # 0: unknown
float64 draught_m          # 0: unknown
uint8 ship_type            # AIS code (ITU-R M.1371); 0: unknown
bool has_nav_status
uint8 nav_status           # AIS code
