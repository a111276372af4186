:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- chr_constraint word(+int, +int, +any), exp(+int, +int, +any).

word(L, _, Next) \ exp(I, J, A) # passive, word(J, K, +) # passive, exp(K, L, B) <=>
    memberchk(Next, [+, ')', eof]) | exp(I, L, add(A, B)).
word(L, _, Next) \ exp(I, J, A) # passive, word(J, K, *) # passive, exp(K, L, B) <=>
    memberchk(Next, [*, +, ')', eof]) | exp(I, L, mul(A, B)).
word(L, _, Next) \ exp(I, J, A) # passive, word(J, K, ^) # passive, exp(K, L, B) <=>
    Next \== (^) | exp(I, L, pow(A, B)).
word(I, J, '(') # passive, exp(J, K, A) # passive, word(K, L, ')') <=> exp(I, L, A).
word(I, J, Word) <=> atom_number(Word, N) | exp(I, J, N).

bench :-
    read_line_to_string(user_input, Line),
    split_string(Line, " ", " ", Words),
    foldl(enter, Words, 0, End),
    word(End, End, eof),
    aggregate_all(count, find_chr_constraint(exp(0, End, _)), Count),
    writeln(Count).

enter(Text, From, To) :- To is From + 1, atom_string(Word, Text), word(From, To, Word).
