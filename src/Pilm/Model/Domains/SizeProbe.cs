namespace Pilm.Model.Domains;

/// <summary>
/// Finds the size of an unknown in whatever unit it has: how far it must move to change its residuals by as much as
/// they are, or until they stop following it.
/// </summary>
internal sealed class SizeProbe
{
    /// <summary>A value that is no more than this share of its size is as good as zero.</summary>
    public const double NegligibleShare = 1e-9;

    // Only a guess, which is short so that a model is not asked for values that it never expected.
    private const double FirstStep = 1e-6;
    private const double LeastStep = 1e-60;

    private const double Descent = 1e4;
    private const double Climb = 16;

    // A cube root still grows by more over one climb.
    private const double LeastGrowth = 2;

    private const double Accuracy = 0.01;
    private const int MaxBisections = 12;

    // A start that fits already leaves only rounding. What this share of the known sizes changes then stands in.
    private const double Shake = 1e-6;

    // A change that counts, against the residuals and against that shake.
    private const double VisibleOfResiduals = 1e-12;
    private const double VisibleOfShake = 1e-7;

    // Of a given value. If that much changes the residuals, the value is its own size.
    private const double TrialShare = 1e-3;

    private readonly TermBatch[] _terms;
    private readonly int[] _offset;
    private readonly double[] _x;
    private readonly double[] _residuals;
    private readonly double _full;
    private readonly double _visible;

    /// <param name="terms">Those that are watched.</param>
    /// <param name="offset">Where each variable begins.</param>
    /// <param name="x">Where. It is changed during a call, and put back.</param>
    /// <param name="shaken">The same after <see cref="Shaken"/>.</param>
    public SizeProbe(TermBatch[] terms, int[] offset, double[] x, double[] shaken)
    {
        _terms = terms;
        _offset = offset;
        _x = x;
        _residuals = ResidualsAt(x);
        double norm = Vector.Norm(_residuals);
        double shake = ChangeAt(shaken) is < double.PositiveInfinity and var change ? change : 0;

        // Without either, the residuals' own unit is left, which is a standard deviation.
        _full = norm + shake == 0 ? 1 : Math.Max(norm, shake);
        _visible = Math.Max(VisibleOfResiduals * _full, VisibleOfShake * shake);
    }

    public static double[] Shaken(double[] x, double[] sizes) => Vector.Axpy(Shake, sizes, x);

    /// <summary>Null if no move changes the residuals, or none leaves them finite.</summary>
    /// <param name="unknown">Which.</param>
    /// <param name="guess">What its start says of its size, or 0.</param>
    /// <param name="sign">The way in which it moves.</param>
    /// <param name="reach">How far it goes while nothing changes.</param>
    public double? SizeOf(int unknown, double guess, int sign, double reach)
    {
        if (!double.IsFinite(_full))
            return null;

        var axis = new Axis(this, unknown, sign);
        Move move = axis.By(guess > 0 ? TrialShare * guess : FirstStep);
        if (guess > 0 && !(move.Change <= _visible))
            return guess;

        // Most unknowns that start at zero enter linearly.
        double linear = move.Step * _full / move.Change;
        if (move.Change > _visible && double.IsFinite(move.Change) && axis.By(linear).IsAbout(_full))
            return linear;

        // Down to where the change still follows the step, and up to where it shows.
        while (!(move.Change <= _visible) && move.Step > LeastStep && !Follows(move))
            move = axis.By(move.Step / Descent);
        while (move.Change <= _visible && Climb * move.Step <= reach)
            move = axis.By(Climb * move.Step);
        if (move.Change <= _visible || !double.IsFinite(move.Change) || move.Step <= LeastStep)
            return null;

        Move below = default;
        while (move.Change < _full && (below.Step == 0 || move.Change > LeastGrowth * below.Change))
            (below, move) = (move, axis.By(Climb * move.Step));
        return axis.StepFor(move.Change < _full ? Math.Max(move.Change, below.Change) / 2 : _full, move.Step);

        bool Follows(Move tried) =>
            tried.Change < _full && LeastGrowth * axis.By(tried.Step / Climb).Change < tried.Change;
    }

    private double ChangeAt(double[] x)
    {
        double[] changes = ResidualsAt(x);
        Vector.AddMultiple(changes, -1, _residuals);
        return Vector.Norm(changes);
    }

    private double[] ResidualsAt(double[] x)
    {
        try
        {
            return TermReader.ResidualsOf(_terms, _offset, x);
        }
        catch (Exception error) when (DomainError.Is(error))
        {
            return Vector.Filled((int)_terms.Sum(batch => batch.RowCount), double.NaN);
        }
    }

    private readonly record struct Move(double Step, double Change)
    {
        public bool IsAbout(double change) => Math.Abs(Change / change - 1) < Accuracy;
    }

    private readonly struct Axis(SizeProbe probe, int unknown, int sign)
    {
        public Move By(double step)
        {
            double value = probe._x[unknown];
            probe._x[unknown] += sign * step;
            double change = probe.ChangeAt(probe._x);
            probe._x[unknown] = value;
            return new Move(step, change);
        }

        /// <summary>By bisection, so that a size does not depend on where its search began.</summary>
        public double StepFor(double change, double high)
        {
            double low = high / (Climb * Climb * Climb);
            Move middle = default;
            for (int round = 0; round < MaxBisections && !middle.IsAbout(change); round++)
            {
                middle = By(Math.Sqrt(low) * Math.Sqrt(high));
                (low, high) = middle.Change < change ? (middle.Step, high) : (low, middle.Step);
            }
            return middle.Step;
        }
    }
}
