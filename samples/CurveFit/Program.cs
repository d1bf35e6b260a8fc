using Pilm;

(double Time, double Reading)[] readings = [(0, 99.1), (1, 61.2), (2, 36.3), (3, 22.9), (4, 13.1), (5, 8.4)];

var problem = new LeastSquaresProblem();
Variable curve = problem.AddVariable(50, 1);
foreach (var (time, reading) in readings)
    problem.AddResidual(new Decay(time, reading), [curve], Noise.Sigma(0.5));

Solution solution = problem.Solve();
double rate = solution[curve][1];
double sigma = Math.Sqrt(solution.Covariance(curve)[1, 1]);
Console.WriteLine($"{solution} The rate is {rate:0.0000} ± {sigma:0.0000}.");
return solution.IsUsable ? 0 : 1;

internal readonly record struct Decay(double Time, double Reading) : IResidual
{
    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T> => residuals[0] = x[0] * Real.Exp(-x[1] * Time) - Reading;
}
