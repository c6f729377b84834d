// usage: evaluate NAME VALUE NAME VALUE ...
// Prints muparser's value of each line of the input, given these variables.
#include <muParser.h>

#include <cstdio>
#include <iostream>
#include <string>
#include <vector>

int main(int count, char **words)
{
    std::vector<double> values(count);
    try {
        mu::Parser parser;
        for (int k = 1; k + 1 < count; k += 2) {
            values[k] = std::stod(words[k + 1]);
            parser.DefineVar(words[k], &values[k]);
        }
        for (std::string line; std::getline(std::cin, line);) {
            parser.SetExpr(line);
            std::printf("%.17g\n", parser.Eval());
        }
    } catch (mu::Parser::exception_type &error) {
        std::cerr << error.GetMsg() << "\n";
        return 1;
    }
}
