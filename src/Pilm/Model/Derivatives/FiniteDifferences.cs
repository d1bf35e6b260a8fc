using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>What differences are taken of.</summary>
internal interface IDifferenced
{
    void Evaluate(ReadOnlySpan<double> x, Span<double> residuals);

    /// <summary>Whether it may be evaluated with the unknown at this value.</summary>
    bool Admits(int unknown, double value);

    /// <summary>Its size where its value says nothing, as at zero.</summary>
    double UsualSize(int unknown);
}

/// <summary>A function of whose unknowns nothing is known.</summary>
internal readonly struct Unbounded<T>(T function) : IDifferenced
    where T : INumericResidual
{
    public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) => function.Evaluate(x, residuals);

    public bool Admits(int unknown, double value) => true;

    public double UsualSize(int unknown) => 1;
}

/// <summary>
/// Second-order differences, with a step for each unknown that balances the measured bend of the residuals against
/// their rounding. An unknown's value is only the first guess at its scale: a coordinate of millions may bend within
/// metres.
/// </summary>
internal static class FiniteDifferences
{
    private const double RoundingUnit = 2.2e-16;

    // About its cube root, which is best where an unknown bends on the scale of its value.
    private const double FirstRelativeStep = 6e-6;

    // An estimate with this relative error is not worth another two evaluations.
    private const double GoodEnough = 1e-8;

    // Together they reach scales twenty orders from the first guess.
    private const int MaxRounds = 5;
    private const double MaxChange = 1e4;

    // Below this multiple of the rounding, a difference says nothing of the bend.
    private const double Audible = 100;

    // Where nothing changes, the step grows no further than this share of the value, or of the usual size.
    private const double MaxBlindStep = 0.1;

    // A step of fewer rounding units than this is itself mostly rounding.
    private const double MinRelativeStep = 8 * RoundingUnit;

    // On one side only, an estimate that grows so much as the step shrinks has no limit, like the root's at zero.
    private const double UnboundedGrowth = 100;

    // Against the first difference, which then says little of the slope.
    private const double LargeBend = 0.1;

    /// <param name="function">What is differentiated.</param>
    /// <param name="x">Where.</param>
    /// <param name="residuals">Its values there.</param>
    /// <param name="jacobian">Written by rows.</param>
    [MethodImpl(Hot)]
    public static void Of<T>(T function, ReadOnlySpan<double> x, ReadOnlySpan<double> residuals, Span<double> jacobian)
        where T : IDifferenced, allows ref struct
    {
        int length = x.Length + 2 * residuals.Length;
        Span<double> scratch = length <= Stack.MaxDoubles ? stackalloc double[length] : new double[length];
        Span<Estimate> estimates =
            x.Length <= Stack.MaxDoubles / 4 ? stackalloc Estimate[x.Length] : new Estimate[x.Length];
        var stencil = new Stencil<T>(function, x, residuals, scratch);

        // A residual is the small difference of larger numbers, whose size the derivatives give away.
        double magnitude = Vector.Norm(residuals);
        for (int k = 0; k < x.Length; k++)
        {
            estimates[k] = stencil.Try(k, FirstRelativeStep * (x[k] == 0 ? function.UsualSize(k) : Math.Abs(x[k])));
            stencil.WriteColumn(k, jacobian);
            if (estimates[k].IsFinite)
                magnitude += estimates[k].Derivative * Math.Abs(x[k]);
        }
        for (int k = 0; k < x.Length; k++)
        {
            if (function.Admits(k, x[k]))
                Refine(ref stencil, k, Math.Abs(x[k]), estimates[k], RoundingUnit * magnitude, jacobian);
        }
    }

    [MethodImpl(Hot)]
    private static void Refine<T>(
        ref Stencil<T> stencil,
        int unknown,
        double size,
        Estimate first,
        double noise,
        Span<double> jacobian
    )
        where T : IDifferenced, allows ref struct
    {
        Estimate best = first;
        Estimate last = first;
        for (int round = 0; round < MaxRounds && !(last.Error(noise) < GoodEnough * last.Derivative); round++)
        {
            double step = Math.Max(NextStep(last, noise, size, stencil.UsualSize(unknown)), MinRelativeStep * size);
            if (step < 2 * last.Step && last.Step < 2 * step)
                break;
            last = stencil.Try(unknown, step);

            // A bend that shows only to a longer step lies elsewhere, like the corner of a hinge.
            bool isElsewhere = first.Change <= Audible * noise && last.IsBent;
            if (isElsewhere || !last.IsBetterThan(best, noise))
                continue;
            best = last;
            stencil.WriteColumn(unknown, jacobian);
        }
        if (
            last.IsOneSided
            && last.Step < first.Step
            && last.Bend > Audible * noise
            && last.IsBent
            && last.Derivative > UnboundedGrowth * first.Derivative
        )
        {
            for (int entry = unknown; entry < jacobian.Length; entry += stencil.Width)
                jacobian[entry] = jacobian[entry] == 0 ? 0 : double.NaN;
        }
    }

    private static double NextStep(Estimate last, double noise, double size, double usual)
    {
        if (!last.IsFinite)
            return last.Step / MaxChange;
        if (last.Change <= Audible * noise)
        {
            double longer = Math.Max(MaxChange * last.Step, FirstRelativeStep * usual);
            return Math.Min(longer, MaxBlindStep * Math.Max(size, usual));
        }

        // Truncation grows with the step's square, and rounding with its inverse.
        double factor = Math.Cbrt(noise / (2 * last.Truncation));
        return last.Step * (double.IsNaN(factor) ? 1 : Math.Clamp(factor, 1 / MaxChange, MaxChange));
    }

    /// <param name="Step">h.</param>
    /// <param name="Rise">The norm of the first difference, about 2h f′.</param>
    /// <param name="Bend">The norm of the second, about h² f″.</param>
    /// <param name="IsOneSided">Whether the other side is out of bounds, or not finite.</param>
    private readonly record struct Estimate(double Step, double Rise, double Bend, bool IsOneSided)
    {
        public bool IsFinite => double.IsFinite(Rise + Bend);

        public bool IsBent => Bend > LargeBend * Rise;

        public double Change => Math.Max(Rise, Bend);

        public double Derivative => Rise / (2 * Step);

        /// <summary>The third difference, if it is to the second as that is to the first.</summary>
        public double Truncation => Change == 0 ? 0 : Bend * (Bend / Change);

        public double Error(double noise) => (Truncation + noise) / (2 * Step);

        // A step that changes nothing may only be too short for the function's digits.
        public bool IsBetterThan(Estimate other, double noise) =>
            IsFinite && (!other.IsFinite || (Change > 0 && (other.Change == 0 || Error(noise) < other.Error(noise))));
    }

    /// <summary>Evaluates two neighbours of the point, and keeps their differences.</summary>
    private ref struct Stencil<T>
        where T : IDifferenced, allows ref struct
    {
        private readonly ReadOnlySpan<double> _centre;
        private readonly Span<double> _moved;
        private readonly Span<double> _near;
        private readonly Span<double> _other;
        private readonly T _function;

        public Stencil(T function, ReadOnlySpan<double> x, ReadOnlySpan<double> residuals, Span<double> scratch)
        {
            _function = function;
            _centre = residuals;
            _moved = scratch[..x.Length];
            _near = scratch.Slice(x.Length, residuals.Length);
            _other = scratch[^residuals.Length..];
            x.CopyTo(_moved);
        }

        public readonly int Width => _moved.Length;

        public readonly double UsualSize(int unknown) => _function.UsualSize(unknown);

        [MethodImpl(Hot)]
        public readonly Estimate Try(int unknown, double wantedStep)
        {
            double value = _moved[unknown];
            double step = value + wantedStep - value;
            if (!_function.Admits(unknown, value))
            {
                _near.Clear();
                return new Estimate(step, Rise: 0, Bend: 0, IsOneSided: false);
            }

            bool hasAbove = Evaluate(unknown, value + step, _near);
            bool hasBelow = Evaluate(unknown, value - step, hasAbove ? _other : _near);
            bool isOneSided = hasAbove != hasBelow;
            double signedStep = hasAbove ? step : -step;
            if (!(isOneSided ? Evaluate(unknown, value + 2 * signedStep, _other) : hasAbove))
                _near.Fill(double.NaN);

            // The two buffers take the derivatives, and the second differences.
            Span<double> near = _near;
            Span<double> other = _other[..near.Length];
            ReadOnlySpan<double> centre = _centre[..near.Length];
            double perStep = 1 / (2 * signedStep);
            for (int row = 0; row < near.Length; row++)
            {
                double toNear = near[row] - centre[row];
                double toOther = other[row] - centre[row];
                near[row] = perStep * (isOneSided ? 4 * toNear - toOther : toNear - toOther);
                other[row] = isOneSided ? toOther - 2 * toNear : toNear + toOther;
            }
            double rise = 2 * step * Math.Sqrt(Vector.DotByFours(near, near));
            return new Estimate(step, rise, Math.Sqrt(Vector.DotByFours(other, other)), isOneSided);
        }

        /// <summary>Of the last try.</summary>
        public readonly void WriteColumn(int unknown, Span<double> jacobian)
        {
            int entry = unknown;
            foreach (double derivative in _near)
            {
                jacobian[entry] = derivative;
                entry += _moved.Length;
            }
        }

        [MethodImpl(Inline)]
        private readonly bool Evaluate(int unknown, double at, Span<double> residuals)
        {
            if (!_function.Admits(unknown, at))
                return false;
            double value = _moved[unknown];
            _moved[unknown] = at;
            _function.Evaluate(_moved, residuals);
            _moved[unknown] = value;
            return double.IsFinite(Vector.DotByFours(residuals, residuals));
        }
    }
}
