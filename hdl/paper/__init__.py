"""The paper's decoders.

Fig. 4, 5      adder_subtractor.py
Fig. 6, 7      pe_gates.py: the Type I, Type II and merged PEs; pe_words.py, with word operators
Section IV-D   igc.py: the input generating circuit
Time charts    controller.py
Fig. 3         tree.py, and line.py with its PEs shared
Fig. 11, 12    lookahead.py; parallel.py, with seats.py and operands.py

foresight.py and masks.py are not in the paper.
"""
