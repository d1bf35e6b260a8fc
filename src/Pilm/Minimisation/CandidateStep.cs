using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>A step that a damping rule has computed and evaluated, for the outer loop to judge.</summary>
/// <param name="From">Where it begins.</param>
/// <param name="Fit">At its end.</param>
/// <param name="Predicted">What the model says that it gains.</param>
/// <param name="Mu">Its damping.</param>
internal abstract record CandidateStep(Iterate From, Fit Fit, double Predicted, double Mu)
{
    /// <summary>The share of the full step. Once it is judged, 0 means that it was rejected.</summary>
    public double Length { get; init; } = 1;

    /// <summary>Once it is judged, the fit at that share.</summary>
    public Fit Reached { get; init; }

    /// <summary>Null if it is taken whole or not at all.</summary>
    public SearchLine? Line { get; init; }

    /// <summary>Whether it is to gain less than the tolerance.</summary>
    public bool IsSmall { get; init; }

    /// <summary>Whether it counts as good whatever the cost shows, as where rounding hides its gain.</summary>
    public bool IsTrusted { get; init; }

    /// <summary>Whether the same iteration tries another step if this one is rejected.</summary>
    public bool IsRetried { get; init; }

    /// <summary>Set if it ends the run, accepted or not.</summary>
    public Termination? Termination { get; init; }

    /// <summary>The inner iterations that it took.</summary>
    public int Inner { get; init; } = 1;

    public string? Warning { get; init; }

    public Traffic Traffic { get; init; }

    public double Cost => From.Fit.Cost;

    public double GainRatio => IsTrusted ? 1 : GainRatios.Of(Cost - Fit.Cost, Predicted);

    public virtual bool GainsEnough => GainRatio > 0;
}

/// <summary>How a step that is too long can be shortened.</summary>
internal sealed record SearchLine(ILineSearch Search, LineStart Start, Func<double, Fit> FitAt);

/// <summary>What a step gains against its prediction, and the textbook's thresholds on that.</summary>
internal static class GainRatios
{
    public const double Least = 1e-4;
    public const double Poor = 0.25;
    public const double Good = 0.75;

    /// <summary>A prediction that misses by less than this share shows a problem that is as good as linear.</summary>
    public const double LinearError = 1e-4;

    public static double Of(double gain, double predicted) => predicted > 0 ? gain / predicted : 0;
}
