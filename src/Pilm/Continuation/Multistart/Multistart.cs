using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Continuation;

/// <summary>Settles a small problem from several starts, for surveys, sensors and a program's fits alike.</summary>
/// <param name="local">A neighbourhood with all around it held, or a whole that is as small.</param>
/// <param name="throwIfStopped">Called before each start.</param>
/// <param name="costAt">What minima are compared by, if not by the problem's own cost.</param>
internal sealed class Multistart(Problem local, Action? throwIfStopped, Func<double[], double>? costAt = null)
{
    /// <summary>Noise often exceeds this, but seldom in many residuals that lie together.</summary>
    public const double RaisedSigmas = 2.5;

    /// <summary>Noise exceeds this once in two million observations.</summary>
    public const double OutlierSigmas = 5;

    /// <summary>Beyond any noise, even where the stated one is too small.</summary>
    public const double GrossSigmas = 10;

    /// <summary>Half of 3.29², the cost by which a minimum must be worse to be ruled out at a level of 0.1 %.</summary>
    public const double ClearlyWorse = 5.4;

    // Enough to tell two minima apart. The run itself then settles the better one.
    private const double Tolerance = 1e-4;
    private const int MaxIterations = 40;

    private readonly List<Minimum> _minima = [];
    private Minimum _lowest = new(local.Start, double.PositiveInfinity);

    /// <summary>The lowest minimum, and then all that are not clearly worse.</summary>
    public IEnumerable<Minimum> Rivals =>
        _minima.Where(m => m.Cost <= _lowest.Cost + ClearlyWorse).OrderBy(m => m.Cost);

    private IMethod Method =>
        field ??= PilmStrategy.Direct.SetUp(local, new Convergence(Tolerance), new LocalHost()).Method;

    /// <summary>No residual counts for more than the cap, so that fewer outliers win over smaller ones.</summary>
    public static double TruncatedCost(IEnumerable<double> residuals, double cap) =>
        residuals.Sum(residual => double.MinNumber(residual * residual, cap * cap)) / 2;

    /// <summary>Each place that is not the same as one kept before it.</summary>
    public static List<T> Distinct<T>(IEnumerable<T> places, Func<T, T, bool> isSame)
    {
        List<T> kept = [];
        foreach (T place in places.Where(next => !kept.Exists(earlier => isSame(earlier, next))))
            kept.Add(place);
        return kept;
    }

    /// <summary>Returns the lowest minimum so far.</summary>
    public Minimum Try(params IEnumerable<double[]> starts)
    {
        foreach (double[] start in starts)
        {
            throwIfStopped?.Invoke();
            var (x, cost) = local.General is null ? Method.Descend(start, MaxIterations) : Descents.Try(local, start);
            _minima.Add(new Minimum(x, costAt?.Invoke(x) ?? cost));
            _lowest = _minima[^1].Cost < _lowest.Cost ? _minima[^1] : _lowest;
        }
        return _lowest;
    }
}
