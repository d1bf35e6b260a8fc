namespace Pilm.Networks;

/// <summary>One measured number, or one constraint, for a <see cref="SurveyNetworkBuilder"/>.</summary>
/// <param name="type">What it measures.</param>
/// <param name="from">The station's id.</param>
/// <param name="to">The target's id, or null for a type that has only a station.</param>
/// <param name="value">In metres, or in <see cref="NetworkOptions.AngleUnit"/>.</param>
/// <param name="sigma">Its standard deviation, or a constraint's tolerance, in the same unit.</param>
public sealed class SurveyObservation(ObservationType type, string from, string? to, double value, double sigma)
{
    /// <summary>What it measures.</summary>
    public ObservationType Type { get; } = type;

    /// <summary>The station's id.</summary>
    public string From { get; } = from;

    /// <summary>The target's id.</summary>
    public string? To { get; } = to;

    /// <summary>The id of the third point of an angle, an offset or a line distance.</summary>
    public string? Third { get; init; }

    /// <summary>In metres, or in <see cref="NetworkOptions.AngleUnit"/>.</summary>
    public double Value { get; } = value;

    /// <summary>Its standard deviation, or a constraint's tolerance, in the unit of its value.</summary>
    public double Sigma { get; } = sigma;

    /// <summary>Separates several sets of directions at one station. Each set has its own orientation.</summary>
    public string? Set { get; init; }

    /// <summary>Names the instrument, for <see cref="FurtherUnknown.Constant"/> and its scale.</summary>
    public string? Instrument { get; init; }

    /// <summary>The instrument's height above its mark in metres, for a sight in space.</summary>
    public double FromHeight { get; init; }

    /// <summary>The target's height above its mark in metres, for a sight in space.</summary>
    public double ToHeight { get; init; }
}
