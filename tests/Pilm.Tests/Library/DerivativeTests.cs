using Pilm.Model.Derivatives;

namespace Pilm.Tests.Library;

public class DerivativeTests
{
    private static readonly (Func<Dual, Dual> Ours, Func<double, double> Plain)[] Functions =
    [
        (Real.Log10, Math.Log10),
        (Real.Log2, Math.Log2),
        (Real.LogP1, x => Math.Log(1 + x)),
        (Real.ExpM1, x => Math.Exp(x) - 1),
        (Real.Cbrt, Math.Cbrt),
        (Real.Tan, Math.Tan),
        (Real.Asin, Math.Asin),
        (Real.Acos, Math.Acos),
        (Real.Sinh, Math.Sinh),
        (Real.Cosh, Math.Cosh),
        (Real.Tanh, Math.Tanh),
        (Real.Asinh, Math.Asinh),
        (x => Real.Acosh(1 + x), x => Math.Acosh(1 + x)),
        (Real.Atanh, Math.Atanh),
        (Real.Erf, MathNet.Numerics.SpecialFunctions.Erf),
        (Real.Erfc, MathNet.Numerics.SpecialFunctions.Erfc),
        (x => Real.Hypot(x, x * x), x => double.Hypot(x, x * x)),
        (x => Real.Atan2(x, x * x - 1), x => Math.Atan2(x, x * x - 1)),
        (x => Real.Pow(x, 3 * x), x => Math.Pow(x, 3 * x)),
        (x => Real.Min(x, 1 - x), x => Math.Min(x, 1 - x)),
        (x => Real.Max(x, 1 - x), x => Math.Max(x, 1 - x)),
        (x => Real.WrapAngle(x + 6), x => Math.IEEERemainder(x + 6, Math.Tau)),
    ];

    [Theory, InlineData(0.2), InlineData(0.7)]
    public void Elementary_functions_agree_with_plain_ones_and_their_differences(double x) =>
        Assert.All(Functions, function =>
        {
            const double Step = 1e-6;
            Dual found = function.Ours(Dual.Seed(x, lane: 0));
            Assert.Equal(function.Plain(x), found.Value, 1e-14);
            Assert.Equal(
                (function.Plain(x + Step) - function.Plain(x - Step)) / (2 * Step),
                found.Derivatives[0],
                1e-8
            );
        });

    [Fact]
    public void Small_arguments_keep_their_digits()
    {
        Assert.Equal(1e-12 - 5e-25, Real.LogP1<Plain>(1e-12).Value, 1e-27);
        Assert.Equal(1e-12 + 5e-25, Real.ExpM1<Plain>(1e-12).Value, 1e-27);
    }

    [Fact]
    public void Terms_of_every_width_get_all_their_derivatives()
    {
        for (int width = 1; width <= 13; width++)
        {
            double[] powers = [.. Enumerable.Range(0, width).Select(k => Math.Pow(2, k))];
            Assert.Equal(powers, Fits.Evaluate(new Polynomial(2, 0), rows: 1, new double[width]).Jacobian);
        }
    }

    [Fact]
    public void A_power_law_is_fitted_through_zero()
    {
        var (problem, x) = Fits.Pose([1, 1], Enumerable.Range(0, 6).Select(t => new PowerLaw(t, 2 * Math.Pow(t, 1.5))));

        Given.AssertClose([2, 1.5], problem.Converged()[x], 1e-9);
    }

    [Fact]
    public void An_overflow_inside_a_finite_expression_leaves_finite_derivatives()
    {
        var (rows, jacobian) = Fits.Evaluate(new Logistic(), rows: 1, -800, 3);

        Assert.Equal([3], rows);
        Given.AssertClose([0, 1], jacobian, 1e-9);
    }

    [Fact]
    public void Differences_fit_nanoseconds()
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(4, 3e-9);
        foreach (double time in Enumerable.Range(0, 20).Select(i => 5e-10 * i))
            problem.AddNumericResidual(
                new Lambda(p => p[0] * Math.Exp(-time / p[1]) - 5 * Math.Exp(-time / 2e-9)),
                [x]
            );

        double[] found = problem.Converged()[x];

        Assert.Equal(5, found[0], 1e-9);
        Assert.Equal(2e-9, found[1], 1e-18);
    }

    [Fact]
    public void Differences_fit_short_ranges_in_map_coordinates()
    {
        var (east, north) = (540_000, 5_400_000);
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(east + 4, north + 5);
        (int East, int North, double Range)[] beacons = [(0, 0, 5.02), (10, 0, 8.03), (0, 10, 6.74), (10, 10, 9.25)];
        foreach (var beacon in beacons)
        {
            var range = new Lambda(p =>
                double.Hypot(p[0] - east - beacon.East, p[1] - north - beacon.North) - beacon.Range
            );
            problem.AddNumericResidual(range, [x], Noise.Sigma(0.02));
        }

        Solution solution = problem.Converged();

        Given.AssertClose([east + 3.0184, north + 3.9758], solution[x], 1e-4);
        Assert.Equal(0.0138, Math.Sqrt(solution.Covariance(x)[1, 1]), 1e-4);
    }

    private readonly record struct PowerLaw(double At, double Measured) : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = x[0] * Real.Pow<T>(At, x[1]) - Measured;
    }

    private readonly struct Logistic : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = x[1] + 1 / (1 + Real.Exp(-x[0]));
    }
}
