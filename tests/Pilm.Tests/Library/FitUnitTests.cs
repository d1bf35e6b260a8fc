using Pilm.Sparse;
using static Pilm.Real;

namespace Pilm.Tests.Library;

/// <summary>A fit is the same in any units.</summary>
public class FitUnitTests
{
    private const double None = double.PositiveInfinity;
    private const int Draws = 12;

    private static readonly (double, double)[] Positive = [(0, None), (0, None), (0, None)];

    // All true values and bounds are of the order of 1, so six digits are 10⁻⁶ also where a parameter ends at zero.
    private static readonly Dictionary<string, (string Curve, double[] Truth, double[] Start, double Noise)> Cases =
        new()
        {
            ["decay"] = ("decay", [5, 0.5, 1], [1, 1, 3], 0.05),
            ["decay from zeros"] = ("decay", [5, 0.5, 1], [0, 0, 0], 0.05),
            ["decay from far above"] = ("growth", [2, 0.2, 1], [1, 3, 0], 0.05),
            ["decay to zero"] = ("decay", [5, 0.5, 0], [1, 1, 1], 0),
            ["decay from and to zero"] = ("decay", [5, 0.5, 0], [1, 1, 0], 0),
            ["decay to below zero"] = ("decay", [5, 0.5, -0.2], [1, 1, 1], 0.05),
            ["decay from next to zero"] = ("decay", [5, 0.5, 1], [1, 1, 1e-25], 0.05),
            ["filter"] = ("filter", [2, 0.5], [1, 0], 0.01),
            ["pulse"] = ("pulse", [2, 1.5, 2], [1, 0, 3], 0.01),
            ["pulse at zero"] = ("pulse", [2, 0, 2], [0, 1, 3], 0),
            ["diode"] = ("diode", [1, 1.05], [0, 1.5], 0),
            ["parabola"] = ("parabola", [1, 0, 2], [0, 0, 0], 0),
            ["root"] = ("root", [2, 1], [1, 0], 0.01),
            ["large residuals"] = ("decay", [5, 0.5, 1], [1, 1, 0], 4),
        };

    public enum Derivatives
    {
        Automatic,
        Numerical,
    }

    public static TheoryData<string, Derivatives> Fitted
    {
        get
        {
            TheoryData<string, Derivatives> all = [];
            foreach (string name in Cases.Keys)
                Array.ForEach(Enum.GetValues<Derivatives>(), derivatives => all.Add(name, derivatives));
            return all;
        }
    }

    [Theory, MemberData(nameof(Fitted))]
    public void A_free_fit_has_six_digits_in_any_units(string name, Derivatives derivatives) =>
        AssertSameInAnyUnits(name, derivatives, lower: -None);

    [Theory, MemberData(nameof(Fitted))]
    public void A_bounded_fit_has_six_digits_in_any_units(string name, Derivatives derivatives) =>
        AssertSameInAnyUnits(name, derivatives, lower: 0);

    [Fact]
    public void A_constrained_fit_has_six_digits_in_any_units()
    {
        var random = new SeededRandom(3);
        Assert.All(Enumerable.Range(0, Draws), _ =>
        {
            double[] units = Units(random, 2);
            var (problem, x) = Fits.Pose([0, 1 / units[1]], [new InUnits<Near>(new(6, 8), units)]);
            problem.AddConstraint(new InUnits<Apart>(new(5), units), [x], 1e-8);

            Solution solution = problem.Converged();

            // What is left of the variance lies along the circle.
            Given.AssertClose([3, 4], solution[x].Zip(units, (value, unit) => value * unit), 1e-6);
            Given.AssertClose(
                [0.64, 0.36],
                units.Select((unit, k) => solution.Covariance(x)[k, k] * unit * unit),
                1e-6
            );
        });
    }

    [Fact]
    public void Thousands_of_unknowns_leave_a_bound_of_zero_in_any_unit()
    {
        foreach (double unit in (double[])[1e-15, 1e15])
        {
            var problem = new LeastSquaresProblem();
            Variable[] all = [.. Enumerable.Range(0, 2000).Select(_ => problem.AddVariable(0))];
            foreach (var (i, x) in all.Index())
            {
                x.SetBounds(0, 0, None);
                problem.AddNumericResidual(new Lambda(p => Math.Tanh(p[0] * unit) - Math.Tanh(Math.Sin(i))), [x]);
            }

            Solution solution = problem.Converged();

            Given.AssertClose(
                all.Select((_, i) => Math.Max(0, Math.Sin(i))),
                all.Select(x => solution[x][0] * unit),
                1e-4
            );
        }
    }

    [Fact]
    public void Picoseconds_and_femtoamperes_leave_a_bound_of_zero()
    {
        double[] frequencies = [.. Enumerable.Range(0, 40).Select(i => (0.1 + 9.9 * i / 39) * 1e12)];
        double[] times = [.. Enumerable.Range(-30, 61).Select(i => i * 1e-12 / 3)];
        double[] volts = [.. Enumerable.Range(0, 30).Select(i => 0.3 + 0.4 * i / 29)];

        AssertExact((f, p) => p[0] / double.Hypot(1, f * p[1]), frequencies, [2, 5e-13], [1, 0], Positive[..2]);
        AssertExact(Pulse, times, [2, 1.5e-12, 2e-12], [1, 0, 3e-12], Positive);
        AssertExact(Diode, volts, [1e-14, 1.05], [0, 1.5], [(0, None), (1, 2)]);

        static double Pulse(double t, double[] p) => p[0] * Math.Exp(-0.5 * Math.Pow((t - p[1]) / p[2], 2));

        static double Diode(double u, double[] p) => p[0] * (Math.Exp(u / (p[1] * 0.026)) - 1);
    }

    [Theory, InlineData(0), InlineData(1)]
    public void Differences_on_a_bound_are_finite(double start)
    {
        double[] times = [.. Enumerable.Range(0, 60).Select(i => 10.0 * i / 59)];
        double[] readings = [.. times.Select((t, i) => Decay(t, [5, 0.5, 1]) + 0.07 * Math.Sin(1.0 * i * i))];

        var fit = CurveFit.Of(Decay, times, readings, [start, 0, start], bounds: Positive);

        // By scipy.
        Assert.True(fit.IsUsable, fit.ToString());
        Given.AssertClose([4.996843, 0.508197, 1.013639], fit.Parameters, 1e-6);
    }

    [Theory, InlineData(0), InlineData(1)]
    public void A_bounded_decay_is_found_from_any_start(double background)
    {
        var random = new SeededRandom(1);
        double[] times = [.. Enumerable.Range(0, 60).Select(i => 10.0 * i / 59)];
        for (int draw = 0; draw < 300; draw++)
        {
            double[] readings = [.. times.Select(t => Decay(t, [5, 0.5, background]) + 0.05 * random.NextGaussian())];
            double[] start = [.. Positive.Select(_ => Math.Pow(10, 3 * random.NextDouble() - 2))];

            var fit = CurveFit.Of(Decay, times, readings, start, bounds: Positive);

            Assert.True(fit.IsUsable && fit.Solution.Cost < 0.15, $"From {string.Join(", ", start)}: {fit}");
        }
    }

    private static double Decay(double t, double[] p) => p[0] * Math.Exp(-p[1] * t) + p[2];

    private static void AssertExact(
        Func<double, double[], double> curve,
        double[] x,
        double[] truth,
        double[] start,
        (double, double)[] bounds
    )
    {
        double[] y = Array.ConvertAll(x, at => curve(at, truth));
        Assert.All([CurveFit.Of(curve, x, y, start, bounds: bounds), CurveFit.Of(curve, x, y, start)], fit =>
        {
            Assert.True(fit.IsUsable, fit.ToString());
            Assert.All(fit.Parameters.Zip(truth), pair => Assert.Equal(1, Math.Abs(pair.First) / pair.Second, 1e-6));
        });
    }

    private static double[] Units(SeededRandom random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => Math.Pow(10, Math.Clamp(40 * random.NextDouble() - 20, -15, 15)))];

    private static void AssertSameInAnyUnits(string name, Derivatives derivatives, double lower)
    {
        var (curve, truth, start, noise) = Cases[name];
        var random = new SeededRandom(1);
        double[] exact = Fits.Evaluate(new Curve(curve, new double[Curve.Points], Unit: 1), Curve.Points, truth).Rows;
        double[] readings = Array.ConvertAll(exact, value => value + noise * random.NextGaussian());
        double[] expected = Solve(truth, Array.ConvertAll(truth, _ => 1.0), unitOfReadings: 1);

        Assert.All(Enumerable.Range(0, Draws), _ =>
            Given.AssertClose(expected, Solve(start, Units(random, start.Length), Units(random, 1)[0]), 1e-6)
        );

        double[] Solve(double[] from, double[] units, double unitOfReadings)
        {
            var problem = new LeastSquaresProblem();
            Variable x = problem.AddVariable([.. from.Zip(units, (value, unit) => value / unit)]);
            for (int k = 0; k < x.Size && lower > -None; k++)
                x.SetBounds(k, lower, None);
            var residual = new InUnits<Curve>(new Curve(curve, readings, unitOfReadings), units);
            if (derivatives == Derivatives.Automatic)
                problem.AddResidual(residual, [x]);
            else
                problem.AddNumericResidual(residual, [x]);

            Solution solution = problem.Converged();

            // The filter and the pulse know only a square.
            Assert.Empty(solution.Warnings);
            return [.. solution[x].Zip(units, (value, unit) => Math.Abs(value * unit))];
        }
    }

    private readonly record struct InUnits<TResidual>(TResidual Inner, double[] Units) : IResidual, INumericResidual
        where TResidual : struct, IResidual
    {
        public static int Count => TResidual.Count;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T>
        {
            var values = new T[x.Length];
            for (int k = 0; k < values.Length; k++)
                values[k] = x[k] * Units[k];
            Inner.Evaluate<T>(values, residuals);
        }

        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) =>
            Evaluate(Model.Derivatives.Plain.Of(x), Model.Derivatives.Plain.Of(residuals));
    }

    private readonly record struct Curve(string Name, double[] Readings, double Unit) : IResidual
    {
        public const int Points = 40;

        public static int Count => Points;

        public void Evaluate<T>(ReadOnlySpan<T> p, Span<T> residuals)
            where T : struct, IReal<T>
        {
            for (int i = 0; i < Points; i++)
                residuals[i] = (At(p, t: i / 4.0) - Readings[i]) / Unit;
        }

        private T At<T>(ReadOnlySpan<T> p, double t)
            where T : struct, IReal<T> =>
            Name switch
            {
                "decay" => p[0] * Exp(-p[1] * t) + p[2],
                "growth" => p[0] * Exp(p[1] * t) + p[2],
                "filter" => p[0] / Sqrt(1 + t * t * p[1] * p[1]),
                "pulse" => p[0] * Exp(-0.5 * Pow((t - 5 - p[1]) / p[2], 2)),
                "diode" => 1e-14 * p[0] * (Exp((0.3 + 0.04 * t) / (0.026 * p[1])) - 1),
                "root" => Sqrt(p[0] * (t + 1)) + p[1],
                _ => p[0] + t * (p[1] + t * p[2]),
            };
    }
}
