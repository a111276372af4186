% The same as nrev.tfl.

app([], Back, Back).
app([First|Rest], Back, [First|Both]) :- app(Rest, Back, Both).

nrev([], []).
nrev([First|Rest], Reversed) :- nrev(Rest, Front), app(Front, [First], Reversed).

countdown(0, []) :- !.
countdown(N, [N|Rest]) :- M is N - 1, countdown(M, Rest).

bench(N) :- countdown(N, List), nrev(List, [First|_]), print(First), nl.
