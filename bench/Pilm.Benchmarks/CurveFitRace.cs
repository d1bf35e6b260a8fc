using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using Pilm.Networks;

namespace Pilm.Benchmarks;

/// <summary>
/// A decay through 30 points, built and solved with default options, against Math.NET's Levenberg-Marquardt.
/// </summary>
internal static class CurveFitRace
{
    // Short rounds, so that all meet the same load of a shared machine.
    private const int Rounds = 201;
    private const int FitsInRound = 200;

    private static readonly double[] Start = [1, 1, 0];
    private static readonly double[] Times = [.. Enumerable.Range(0, 30).Select(i => 0.2 * i)];
    private static readonly double[] Readings =
    [
        .. Times.Select((time, i) => Curve(time, [5, 0.7, 2]) + 0.01 * Math.Sin(13 * i)),
    ];

    public static void Measure()
    {
        // Its own default shares even these small products among the cores, which is slower.
        MathNet.Numerics.Control.UseSingleThread();
        (string Name, Func<double> Rate)[] fits =
        [
            ("IResidual", () => ByResiduals((problem, point, curve) => problem.AddResidual(point, [curve]))),
            ("IAnalyticResidual", () =>
                ByResiduals((problem, point, curve) => problem.AddAnalyticResidual(point, [curve]))
            ),
            ("CurveFit.Of", () => CurveFit.Of(Curve, Times, Readings, Start).Parameters[1]),
            ("Math.NET with derivatives", () =>
                ByMathNet(ObjectiveFunction.NonlinearModel(Values, Derivatives, Dense(Times), Dense(Readings)))
            ),
            ("Math.NET by differences", () =>
                ByMathNet(ObjectiveFunction.NonlinearModel(Values, Dense(Times), Dense(Readings)))
            ),
        ];
        double[] rates = Array.ConvertAll(fits, fit => Workloads.Warm(fit.Rate));
        long itemsBefore = ThreadPool.CompletedWorkItemCount;
        double[][] rounds =
        [
            .. Enumerable.Range(0, Rounds).Select(_ => Array.ConvertAll(fits, fit => Microseconds(fit.Rate))),
        ];
        long items = ThreadPool.CompletedWorkItemCount - itemsBefore;
        foreach (var (k, fit) in fits.Index())
            Workloads.Report(
                new
                {
                    fit = fit.Name,
                    rate = rates[k],
                    microseconds = Math.Round(Robust.Median(rounds.Select(round => round[k])), 1),
                }
            );
        Workloads.Report(new { thread_pool_items = items });
    }

    private static double Microseconds(Func<double> fit) =>
        1e6
        / FitsInRound
        * Workloads.Seconds(() =>
        {
            for (int k = 0; k < FitsInRound; k++)
                fit();
        });

    private static double Curve(double time, double[] p) => p[0] * Math.Exp(-p[1] * time) + p[2];

    private static double ByResiduals(Action<LeastSquaresProblem, Decay, Variable> add)
    {
        var problem = new LeastSquaresProblem();
        Variable curve = problem.AddVariable(Start);
        for (int i = 0; i < Times.Length; i++)
            add(problem, new Decay(Times[i], Readings[i]), curve);
        return problem.Solve()[curve][1];
    }

    private static double ByMathNet(IObjectiveModel model) =>
        new LevenbergMarquardtMinimizer().FindMinimum(model, Start).MinimizingPoint[1];

    private static Vector<double> Dense(double[] values) => Vector<double>.Build.Dense(values);

    private static Vector<double> Values(Vector<double> p, Vector<double> times)
    {
        double[] parameters = [.. p];
        return times.Map(time => Curve(time, parameters), Zeros.Include);
    }

    private static Matrix<double> Derivatives(Vector<double> p, Vector<double> times)
    {
        var jacobian = Matrix<double>.Build.Dense(times.Count, p.Count);
        for (int i = 0; i < times.Count; i++)
        {
            double left = Math.Exp(-p[1] * times[i]);
            jacobian.At(i, 0, left);
            jacobian.At(i, 1, -p[0] * times[i] * left);
            jacobian.At(i, 2, 1);
        }

        return jacobian;
    }

    private readonly record struct Decay(double Time, double Reading) : IResidual, IAnalyticResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = x[0] * Real.Exp(-x[1] * Time) + x[2] - Reading;

        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals, Span<double> jacobian)
        {
            double left = Math.Exp(-x[1] * Time);
            residuals[0] = x[0] * left + x[2] - Reading;
            (jacobian[0], jacobian[1], jacobian[2]) = (left, -x[0] * Time * left, 1);
        }
    }
}
