"""Vessels that meet, in three parts that are kept apart.

- The law: `rules.py` has one function for each rule, and `ruling.py` says which one prevails.
- Own ship's duties: `duties.py` turns a ruling on own ship into a `Duty`.
- What ships do: `passing.py` has the policies that give a pass its side and distance.

`encounters.py` takes each pair of vessels through the three.
"""
