# Vessels from a radar, camera or fusion tracker. A message need not list every vessel.

std_msgs/Header header     # frame_id: the frame of every vector below. stamp: zero means on receipt
TrackedVessel[] vessels
