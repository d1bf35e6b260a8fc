using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Networks;

/// <summary>Where an adjustment ended, and why. Look at <see cref="IsUsable"/> before the figures.</summary>
public sealed class AdjustedNetwork
{
    private readonly Adjustment _adjustment;

    internal AdjustedNetwork(Adjustment adjustment) => _adjustment = adjustment;

    /// <summary>Why the run stopped.</summary>
    public Status Status => _adjustment.State.Status;

    /// <summary>
    /// Whether the run converged, and nothing shows the result to be wrong or to lack most of its points. If not, all
    /// figures are provisional, and the first warning says why. Whether the observations fit is for the tests to say.
    /// </summary>
    public bool IsUsable => _adjustment.IsFinal;

    /// <summary>Those of the input, of the run and of the result. If it is provisional, the first says so.</summary>
    public IReadOnlyList<string> Warnings => field ??= CollectWarnings().ConvertAll(OneLine.Of);

    /// <summary>How many iterations the run took.</summary>
    public int Iterations => _adjustment.State.Iteration;

    /// <summary>
    /// Half the weighted sum of squared residuals, without losses, penalties and rejected observations.
    /// </summary>
    public double Cost => _adjustment.Fit.Cost;

    /// <summary>Observations and constraints less unknowns, plus the defect.</summary>
    public int DegreesOfFreedom => _adjustment.DegreesOfFreedom;

    /// <summary>In how many ways a free network could shift, turn or stretch.</summary>
    public int DatumDefect => _adjustment.Defect;

    /// <summary>The a posteriori over the a priori standard deviation. Null without redundancy.</summary>
    public double? SigmaRatio => _adjustment.SigmaRatio;

    /// <summary>Null without redundancy, and unless the run converged.</summary>
    public GlobalTest? GlobalTest => _adjustment.HasConverged ? _adjustment.GlobalTest : null;

    /// <summary>
    /// Whether the points' standard deviations are scaled by <see cref="SigmaRatio"/>. Unless the input says otherwise,
    /// they are if it is above 1, or if there are 40 degrees of freedom and any misfit.
    /// </summary>
    public bool IsPrecisionAPosteriori => Basis is { IsAPosteriori: true };

    /// <summary>The points' standard deviations over their a priori ones. Null if they have none.</summary>
    public double? PrecisionScale => Basis?.Scale;

    /// <summary>
    /// What makes a standard ellipse one of 95 %: 2.448 a priori, and more where few degrees of freedom give the scale.
    /// </summary>
    public double? EllipseFactor95 => Basis?.EllipseFactor();

    /// <summary>The same for one standard deviation, such as that of a height: 1.96 a priori.</summary>
    public double? IntervalFactor95 => Basis?.IntervalFactor();

    /// <summary>
    /// The factor on the standard deviations of each type in use. It is 1 without
    /// <see cref="AdjustmentOptions.VarianceComponents"/>.
    /// </summary>
    public IReadOnlyDictionary<ObservationType, double> SigmaFactors =>
        field ??= _adjustment
            .SigmaFactors()
            .ToDictionary(pair => (ObservationType)pair.Kind.Number, pair => pair.Factor);

    /// <summary>The further unknowns of <see cref="NetworkOptions.Estimate"/>, and those of the input.</summary>
    public IReadOnlyList<Estimate> Estimates => field ??= Estimate.AllOf(_adjustment);

    /// <summary>All points in the order of the input, also those that were left out.</summary>
    public IReadOnlyList<AdjustedPoint> Points => field ??= ListPoints();

    /// <summary>
    /// The observations and then the constraints in the order of the input; after them the observed coordinates, and
    /// the further rows of plumb lines.
    /// </summary>
    public IReadOnlyList<AdjustedObservation> Observations =>
        field ??= new RowList<AdjustedObservation>(_adjustment.Observations.Length, index => new(_adjustment, index));

    internal Adjustment Adjustment => _adjustment;

    /// <summary>As many as the adjustment was allowed.</summary>
    internal int Threads { get; init; } = 1;

    private PrecisionBasis? Basis => _adjustment.Precision?.Basis;

    /// <summary>The point with this id.</summary>
    /// <exception cref="KeyNotFoundException">The input has none.</exception>
    public AdjustedPoint this[string id]
    {
        get
        {
            ArgumentNullException.ThrowIfNull(id);
            Network network = _adjustment.Network;
            int index = network.Ids.Find(id);
            if (index < 0 || !network.Points[index].IsDeclared)
                throw new KeyNotFoundException($"The network has no point {UserText.Quote(id)}.");
            return new AdjustedPoint(_adjustment, index);
        }
    }

    /// <summary>One line on how the run ended, then its warnings.</summary>
    public override string ToString()
    {
        string outcome = FormattableString.Invariant(
            $"{Status} after {Iterations} iterations, at a cost of {Cost:G8}."
        );
        return string.Join(Environment.NewLine, [outcome, .. Warnings]);
    }

    private List<string> CollectWarnings()
    {
        List<string> warnings = _adjustment.Warnings(OptionWording.Neutral);
        if (!_adjustment.HasConverged)
            warnings.Insert(0, $"The result is provisional: the run ended with the status {Status}.");
        return warnings;
    }

    private RowList<AdjustedPoint> ListPoints()
    {
        Point[] points = _adjustment.Network.Points;
        int[] declared = [.. Enumerable.Range(0, points.Length).Where(index => points[index].IsDeclared)];
        return new RowList<AdjustedPoint>(declared.Length, row => new(_adjustment, declared[row]));
    }
}
