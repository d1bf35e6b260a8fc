namespace Pilm.Networks.Input;

/// <summary>How often Vscale multiplies the variances of baselines that have a Pscale, Lscale or Hscale too.</summary>
internal enum VscaleUse
{
    Once,

    /// <summary>As DynAdjust 1.2.8 does by mistake, for those who must reproduce its results.</summary>
    Twice,
}

/// <summary>What a text file cannot say about itself.</summary>
/// <param name="Encoding">Of the files without a byte-order mark. Null is UTF-8.</param>
internal sealed record InputOptions(string? Encoding = null)
{
    /// <summary>The unit of angles written as plain numbers, and of their standard deviations.</summary>
    public WrittenUnit PlainAngles { get; init; } = WrittenUnit.AssumedDegree;

    /// <summary>That of the results, if the user has chosen one.</summary>
    public LengthUnit? Units { get; init; }

    /// <summary>What ft stands for. The projection or the unit of the results may settle that.</summary>
    public WrittenUnit Foot { get; init; } = WrittenUnit.AssumedFoot;

    /// <summary>Null is once, with a warning where DynAdjust differs.</summary>
    public VscaleUse? Vscale { get; init; }

    public MixedFrames Frames { get; init; }

    /// <summary>Whether observations need no values, since the network is only planned.</summary>
    public bool IsPlan { get; init; }

    /// <summary>Without a map, map_x and map_y are columns like any other that is not known.</summary>
    public bool HasMap { get; init; }

    public OptionWording Wording { get; init; } = OptionWording.Neutral;

    /// <summary>The most threads that read at once. The result does not depend on it.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>What a thread takes at a time: some milliseconds of work, against microseconds to set it up.</summary>
    public int ChunkBytes { get; init; } = 1 << 20;

    /// <summary>The same unit, but for ft the foot that is meant, if that is known.</summary>
    public WrittenUnit Settled(WrittenUnit unit) => unit.Basis == UnitBasis.AnyFoot ? Foot : unit;
}
