# The state of one source. docs/sources.md says what is checked.

string HEALTH_GOOD=good
string HEALTH_LATE=late
string HEALTH_DOUBTFUL=doubtful
string HEALTH_SILENT=silent

string source              # the input's name, then finer names after colons, as in nmea:gps:GP
string health              # HEALTH_*
string cause               # for people to read; empty while the source is good
