using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Continuation;

/// <summary>Why a point where nothing lower was found may still be no minimum.</summary>
internal enum Doubt
{
    /// <summary>The cost stays the same as the unknown moves.</summary>
    Plateau,

    /// <summary>It has grown by orders, and the cost does not rise as it grows on.</summary>
    RunsAway,

    /// <summary>Its derivative is not zero, yet the cost rises on both sides.</summary>
    Kink,
}

/// <summary>
/// Tests where a method has converged, one unknown at a time and each by its own size. Where the derivatives say that
/// more is to be gained, or say nothing, the cost itself is asked.
/// </summary>
internal sealed class MinimumCheck
{
    // Against the run's tolerance, and at least this share of the cost. The slower methods stop with that much left.
    private const double TolerancesInGain = 100;
    private const double MinGainShare = 1e-9;

    // A step of this share of an unknown's size may come from the rounding of a sum.
    private const double NegligibleStep = 1e-11;

    // The unknowns that are probed in each way, times the residuals. It keeps the check far below the run's own time.
    private const int ProbedRows = 200_000;
    private const int MinProbed = 2;

    // An unknown that ends within this factor of its start is not suspected of running away.
    private const double FarGrowth = 100;

    // The slope at a kink, as a share of the cost for a change of the unknown's size. At a smooth minimum it fades.
    private const double KinkSlope = 1e-3;
    private const double KinkStep = 1e-6;

    // Saddles: directions this much weaker than their unknowns are tried, where a factor of everything is quick.
    private const double WeakShare = 1e-9;
    private const double WeakRemainder = 1e-3;
    private const int WeakDirections = 4;
    private const int MaxUnknownsForWeak = 2000;

    private static readonly double[] Lengths = [1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5, 1, 10, 1000];
    private static readonly double[] InwardLengths = [1e-3, 0.03, 0.5];

    private readonly Problem _problem;
    private readonly Iterate _at;
    private readonly UnknownSizes _sizes;
    private readonly double[] _gradient;
    private readonly double[] _diagonal;
    private readonly double _minGain;
    private readonly CostProbe _probe;
    private readonly int[] _held;
    private readonly int[] _movable;
    private readonly int[] _sloping;
    private readonly int[] _flat;

    public MinimumCheck(Problem problem, Iterate at, double tolerance)
    {
        _problem = problem;
        _at = at;
        _sizes = problem.General!;
        (_gradient, _diagonal) = JacobianRows.GradientAndDiagonal(problem, at.X);
        _minGain = Math.Max(MinGainShare, TolerancesInGain * tolerance) * Cost;
        _probe = new CostProbe(problem, at.X, Cost, _minGain);

        _held = [.. problem.Bounds.Where(bound => bound.IsPassedBy(X[bound.Unknown])).Select(bound => bound.Unknown)];
        _movable = _held.Length == 0 ? problem.FreeUnknowns : [.. problem.FreeUnknowns.Except(_held)];
        _sloping = Few(Array.FindAll(_movable, IsSloping), by: PredictedGain);
        _flat = Few(Array.FindAll(_movable, IsFlat), by: Growth);
    }

    private double[] X => _at.X;
    private double Cost => _at.Fit.Cost;

    // What an exact fit may be left with.
    private double RoundingCost => Math.Pow(Convergence.Rounding, 2) * Vector.WeightedSquares(_diagonal, X);

    // An undamped step shows that JᵀJ is regular.
    private bool MayBeSingular => _at.Mu > 0 || _flat.Length > 0;

    /// <summary>Values that cost less, or null.</summary>
    public double[]? FindLower()
    {
        if (Cost == 0)
            return null;

        foreach (int k in _sloping)
            _probe.Vary(k, AlongSlope(k));
        foreach (int k in _flat)
            _probe.Vary(k, OverAllScales(k));
        foreach (int k in Few(_held, by: Size))
            _probe.Vary(k, Inwards(k));
        if (_probe.Lower is null && MayBeSingular && _problem.UnknownCount is > 1 and <= MaxUnknownsForWeak)
            ProbeWeakDirections();
        return _probe.Lower;
    }

    public List<(int Unknown, Doubt Doubt)> FindDoubts()
    {
        int[] running = Array.FindAll(Few(Array.FindAll(_movable, HasGrownFar), by: Growth), RunsAway);
        List<(int, Doubt)> doubts = [];
        foreach (int k in running)
            doubts.Add((k, Doubt.RunsAway));
        foreach (int k in Array.FindAll(_flat, k => !running.Contains(k) && IsOnPlateau(k)))
            doubts.Add((k, Doubt.Plateau));
        foreach (int k in Array.FindAll(_sloping, IsAtKink))
            doubts.Add((k, Doubt.Kink));
        return doubts;
    }

    private int[] Few(int[] unknowns, Func<int, double> by) =>
        unknowns.Length <= MinProbed
            ? unknowns
            :
            [
                .. unknowns
                    .OrderByDescending(by)
                    .Take((int)Math.Max(MinProbed, ProbedRows / (1 + _problem.ResidualCount))),
            ];

    private double Size(int k) => Math.Max(Math.Abs(X[k]), _sizes.Usual[k]);

    private double Growth(int k) => Math.Abs(X[k]) / _sizes.Usual[k];

    private double NewtonStep(int k) => -_gradient[k] / _diagonal[k];

    // By a step in this unknown alone. Against the cost, it is the square of the scaled gradient.
    private double PredictedGain(int k) => -_gradient[k] * NewtonStep(k) / 2;

    private bool IsSloping(int k) =>
        PredictedGain(k) > _minGain && Math.Abs(NewtonStep(k)) > NegligibleStep * _sizes.Of(k, X[k]);

    private bool IsFlat(int k) => _diagonal[k] * Size(k) * Size(k) <= MinGainShare * Cost;

    private bool HasGrownFar(int k) => Growth(k) > FarGrowth;

    private bool IsSteep(int k) => Math.Abs(_gradient[k]) * Size(k) > KinkSlope * Cost;

    private bool IsAtKink(int k) =>
        IsSteep(k) && Math.Abs(NewtonStep(k)) > KinkStep * Size(k) && Math.Abs(NewtonStep(k)) < Size(k) / KinkSlope;

    private bool IsOnPlateau(int k) =>
        IsLevel(_probe.RiseAt(k, X[k] + Size(k) / 2)) || IsLevel(_probe.RiseAt(k, X[k] - Size(k) / 2));

    private bool IsLevel(double rise) => rise <= MinGainShare * Cost;

    private bool IsLevelHolding(double[] start, int k, double value) =>
        IsLevel(Descents.Holding(_problem, start, k, value) - Cost - RoundingCost);

    // Two can run away together, as when only their product counts, so the others are then free to follow.
    private bool RunsAway(int k)
    {
        if (Array.Exists(_problem.Bounds, bound => bound.Unknown == k && bound.IsPassedBy(2 * X[k])))
            return false;
        if (IsLevel(_probe.RiseAt(k, 2 * X[k])))
            return true;

        // A slope that no step can use shows that the values have run out of digits.
        bool lacksDigits = IsSteep(k) && Cost > RoundingCost;
        if (!(MayBeSingular || lacksDigits) || _problem.UnknownCount == 1 || !Descents.IsSmall(_problem))
            return false;

        // Those whose difference counts can only follow from a start where they have grown alike.
        double[] grown = [.. X];
        foreach (int other in _movable.Where(HasGrownFar))
            grown[other] *= 2;
        bool goesOn = IsLevelHolding(X, k, 2 * X[k]) || IsLevelHolding(grown, k, 2 * X[k]);

        // One that can return as well is only undetermined.
        return goesOn && !IsLevelHolding(X, k, X[k] / Growth(k));
    }

    // Uphill too, since the derivative may be wrong.
    private IEnumerable<double> AlongSlope(int k)
    {
        double first = Math.Min(Math.Abs(NewtonStep(k)), Lengths[^1] * Size(k));
        double last = Math.Max(_minGain / Math.Abs(_gradient[k]), NegligibleStep * _sizes.Of(k, X[k]));
        for (double step = first; step >= last; step /= 4)
        {
            yield return X[k] + step;
            yield return X[k] - step;
        }
    }

    // Where the slope on a bound is zero, as for a square, rounding may be what holds the unknown there.
    private IEnumerable<double> Inwards(int k)
    {
        int inward = Array.Find(_problem.Bounds, bound => bound.Unknown == k).InwardFrom(X[k]);
        return InwardLengths.Select(length => X[k] + inward * length * Size(k));
    }

    private IEnumerable<double> OverAllScales(int k) =>
        Lengths.SelectMany(length =>
            (double[])[X[k] + length * Size(k), X[k] - length * Size(k), length * X[k], length * _problem.Start[k]]
        );

    // Filters random vectors as NullSpace does. What is left changes no residual to first order.
    private void ProbeWeakDirections()
    {
        var model = SparseModel.At(_problem, X);
        double[] stiffness = [.. _diagonal.Select((entry, k) => entry > 0 ? entry : 1 / (Size(k) * Size(k)))];
        double[] damping = Vector.Scaled(WeakShare, stiffness);
        if (!model.Factorise(damping))
            return;

        var random = new SeededRandom(1);
        for (int tried = 0; tried < WeakDirections; tried++)
        {
            var direction = new double[X.Length];
            foreach (int k in _movable)
                direction[k] = random.NextGaussian() / Math.Sqrt(stiffness[k]);
            direction = model.Substitute(Vector.Times(damping, model.Substitute(Vector.Times(damping, direction))));
            if (!(Vector.Dot(direction, Vector.Times(stiffness, direction)) > WeakRemainder * WeakRemainder))
                return;

            double largest = _movable.Max(k => Math.Abs(direction[k]) / Size(k));
            _probe.Along(Vector.Scaled(1 / largest, direction), Lengths);
        }
    }
}
