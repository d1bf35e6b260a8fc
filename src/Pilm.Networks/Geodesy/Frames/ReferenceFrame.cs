namespace Pilm.Networks.Geodesy.Frames;

/// <summary>How the coordinates of a mark in the ground change with time.</summary>
internal enum FrameMotion
{
    Unknown,

    /// <summary>They follow the mark's plate, as in an ITRF.</summary>
    Global,

    /// <summary>They stay on the rigid part of one plate, and change elsewhere, as in an ETRF.</summary>
    PlateFixed,

    /// <summary>They stay by definition, whatever epoch is written beside them, as in GDA2020.</summary>
    Static,
}

/// <summary>A terrestrial reference frame.</summary>
/// <param name="Name">EPSG's, or as it was written if it is not known.</param>
/// <param name="System">Its latitudes and longitudes.</param>
/// <param name="Motion">Of its coordinates.</param>
internal sealed record ReferenceFrame(string Name, CoordinateSystem System, FrameMotion Motion)
{
    private static readonly string[] GlobalFamilies = ["ITRF", "ATRF", "IGS", "IGB", "WGS", "PZ", "SIRGASCON"];

    /// <summary>The plate that it is fixed to, if a transformation to a global frame is published.</summary>
    public string? Plate { get; init; }

    /// <summary>The epoch at which a static frame's coordinates hold, if it is known.</summary>
    public double DefiningEpoch { get; init; } = double.NaN;

    /// <summary>The same for every spelling of one frame.</summary>
    public string Key { get; } = KeyOf(Name);

    /// <summary>By a name such as "NAD83 (2011)" or "ITRF1997", or by an EPSG code. Any text gives a frame.</summary>
    public static ReferenceFrame Named(string name)
    {
        string key = KeyOf(name);
        if (PublishedFrames.Find(key) is { } published)
            return published;
        CoordinateSystem? system = EpsgDatum
            .All.FirstOrDefault(datum =>
                datum.PrimeMeridian == 0 && (KeyOf(datum.Name) == key || $"EPSG{datum.Code}" == key)
            )
            ?.System;
        name = system?.Name ?? string.Concat(name.Where(c => !char.IsControl(c)));
        bool isGlobal = Array.Exists(GlobalFamilies, family =>
            KeyOf(name).StartsWith(family, StringComparison.Ordinal)
        );
        FrameMotion motion =
            isGlobal ? FrameMotion.Global
            : system is null ? FrameMotion.Unknown
            : FrameMotion.Static;
        return new ReferenceFrame(name, system ?? CoordinateSystem.Default, motion);
    }

    public static string KeyOf(string name) =>
        string.Concat(name.Where(char.IsLetterOrDigit))
            .ToUpperInvariant()
            .Replace("TRF19", "TRF", StringComparison.Ordinal);
}

/// <summary>A frame, and the epoch of coordinates in it: a decimal year, or NaN if it is not known.</summary>
internal readonly record struct DatedFrame(ReferenceFrame Frame, double Epoch)
{
    public double Epoch { get; } = Frame.Motion == FrameMotion.Static ? Frame.DefiningEpoch : Epoch;

    public override string ToString() =>
        double.IsNaN(Epoch) || Frame.Motion == FrameMotion.Static ? Frame.Name : $"{Frame.Name} at {Epoch:0.00}";
}

/// <summary>The frame and epoch of a network's coordinates.</summary>
/// <param name="Name">The frame's.</param>
/// <param name="Epoch">A decimal year, or NaN.</param>
/// <param name="TransformedFrom">The frames of what had to be brought to that frame and epoch.</param>
internal sealed record NetworkFrame(string Name, double Epoch, string[] TransformedFrom);
