namespace Pilm.Networks;

/// <summary>How messages tell users to choose an option. Only the calling program knows its controls.</summary>
/// <param name="ChooseEncoding">Completes "Save the file as UTF-8, or …".</param>
/// <param name="ChooseSnooping">Completes "Look for blunders, or …".</param>
/// <param name="ChooseRefraction">Completes "To allow for that, …".</param>
/// <param name="ChooseNoCurvature">Completes "If they are reduced already, …".</param>
/// <param name="ChooseVscale">Completes "To reproduce them, …".</param>
internal sealed record OptionWording(
    string ChooseEncoding,
    string ChooseSnooping,
    string ChooseRefraction,
    string ChooseNoCurvature,
    string ChooseVscale
)
{
    /// <summary>The option's name, which may begin a sentence.</summary>
    public string Projection { get; init; } = "Projection";

    /// <inheritdoc cref="Projection"/>
    public string Geoid { get; init; } = "Geoid";

    /// <inheritdoc cref="Projection"/>
    public string MeanHeight { get; init; } = "MeanHeight";

    /// <summary>Completes "Give a point its height, or …".</summary>
    public string ChooseMeanHeight { get; init; } = "give the job's mean height";

    /// <inheritdoc cref="Projection"/>
    public string Angles { get; init; } = "AngleUnit";

    /// <inheritdoc cref="Projection"/>
    public string FlatGrid { get; init; } = "Grid";

    /// <inheritdoc cref="Projection"/>
    public string MapReach { get; init; } = "Reach";

    /// <summary>Completes "To use the numbers unchanged, …".</summary>
    public string ChooseFramesAsWritten { get; init; } = "set Frames to AsWritten";

    /// <summary>The files that the program reads besides networks. Each completes "this is neither …".</summary>
    public string[] OtherFormats { get; init; } = [];

    public static OptionWording Neutral { get; } =
        new(
            "set Encoding to its own, such as windows-1252",
            "try data snooping",
            "give the coefficient of refraction",
            "set the refraction to NoCurvature",
            "have the command-line tool apply it twice"
        );
}
