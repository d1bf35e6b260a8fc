using System.Numerics;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>One point in a frame of its own, and among the known points.</summary>
internal readonly record struct Tie(Complex Own, Complex Known);

/// <summary>A Helmert transformation, whose rotation and scale are one complex factor.</summary>
internal readonly record struct Similarity(Complex Factor, Complex Offset)
{
    /// <summary>So many common points determine one.</summary>
    public const int MinTies = 2;

    // Among so many ties some two are sound.
    private const int MaxTiesPaired = 12;

    // A tie that misses by more than this share of the ties' extent is a mistake.
    private const double MaxGapShare = 0.05;

    // A lone tie at the far end of a traverse may miss by this share of its way, from drift alone.
    private const double MaxDriftShare = 0.02;

    /// <summary>The shift that most ties ask for.</summary>
    public static Similarity Shift(Tie[] ties)
    {
        Complex[] shifts = [.. ties.Select(tie => tie.Known - tie.Own).DefaultIfEmpty()];
        return new Similarity(1, MiddleOf(shifts));
    }

    /// <summary>Fits the ties that agree with the best pair of them.</summary>
    public static Similarity Fit(Tie[] ties, bool keepsScale)
    {
        if (ties.Length < MinTies)
            return Shift(ties);
        Complex middle = MiddleOf([.. ties.Select(tie => tie.Own)]);
        double extent = Robust.Median(ties.Select(tie => (tie.Own - middle).Magnitude));

        Tie[] some = [.. ties.Take(MaxTiesPaired)];
        IEnumerable<Tie[]> pairs = some.SelectMany((a, i) => some.Skip(i + 1).Select(b => (Tie[])[a, b]));
        Tie[] agreeing = pairs.Select(pair => Agreeing(LeastSquares(pair, keepsScale))).MaxBy(sound => sound.Length)!;
        return LeastSquares(agreeing.Length >= MinTies ? agreeing : ties, keepsScale);

        Tie[] Agreeing(Similarity onto) =>
            Array.FindAll(ties, tie => onto.GapAt(tie) <= MaxGapAt(tie) * onto.Factor.Magnitude);
        double MaxGapAt(Tie tie) => Math.Max(MaxGapShare * extent, MaxDriftShare * (tie.Own - middle).Magnitude);
    }

    public Complex Apply(Complex own) => Factor * own + Offset;

    public Complex Undo(Complex known) => (known - Offset) / Factor;

    public double GapAt(Tie tie) => (Apply(tie.Own) - tie.Known).Magnitude;

    public static Complex MiddleOf(Complex[] positions) =>
        new(Robust.Median(positions.Select(at => at.Real)), Robust.Median(positions.Select(at => at.Imaginary)));

    private static Similarity LeastSquares(Tie[] ties, bool keepsScale)
    {
        Complex own = Mean(tie => tie.Own);
        Complex known = Mean(tie => tie.Known);
        Complex factor =
            Mean(tie => (tie.Known - known) * Complex.Conjugate(tie.Own - own))
            / Mean(tie => (tie.Own - own) * Complex.Conjugate(tie.Own - own));
        if (!(factor.Magnitude > 0 && Complex.IsFinite(factor)))
            factor = 1;
        if (keepsScale)
            factor /= factor.Magnitude;
        return new Similarity(factor, known - factor * own);

        Complex Mean(Func<Tie, Complex> term) => ties.Select(term).Aggregate(Complex.Add) / ties.Length;
    }
}
