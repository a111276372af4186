:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- chr_constraint word(+int, +int, +any), as(+int, +int).

word(From, To, a) ==> as(From, To).
word(From, Middle, a), as(Middle, To) ==> as(From, To).

bench :-
    read_line_to_string(user_input, Line),
    split_string(Line, " ", " ", Words),
    foldl(enter, Words, 0, End),
    aggregate_all(count, find_chr_constraint(as(0, End)), Count),
    writeln(Count).

enter(Text, From, To) :- To is From + 1, atom_string(Word, Text), word(From, To, Word).
