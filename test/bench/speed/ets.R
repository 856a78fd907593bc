# Prints the CPU seconds that ets takes to fit and forecast the monthly series on standard input, one a line.
suppressMessages(library(forecast))
input <- file("stdin")
series <- lapply(strsplit(readLines(input), ","), as.numeric)
close(input)
spent <- system.time(for (values in series) forecast(ets(ts(values, frequency = 12)), h = 18))
cat(spent[["user.self"]] + spent[["sys.self"]])
