using Pilm;

double[] times = [0, 1, 2, 3, 4, 5, 6];
double[] counts = [99.1, 61.2, 36.3, 21.9, 12.1, 6.4, 2.9];

// Without bounds, the background of this decay comes out negative.
CurveFit fit = CurveFit.Of(
    (time, p) => p[0] * Math.Exp(-p[1] * time) + p[2],
    times,
    counts,
    start: [50, 1, 5],
    bounds: [(0, double.PositiveInfinity), (0, 10), (0, double.PositiveInfinity)]
);

double[] found = fit.Parameters;
Console.WriteLine(
    $"{fit.Solution} The rate is {found[1]:0.000} ± {fit.StandardErrors()[1]:0.000}, on a background of {found[2]}."
);
return fit.IsUsable ? 0 : 1;
