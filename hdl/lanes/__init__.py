"""The pruned core for two frames at once; `core.py` puts its blocks together.

Each cycle of the one-lane core becomes a step of two cycles, and the lanes take turns. So every
loop has two registers, with one lane's state in each, and half the logic between them.
"""
