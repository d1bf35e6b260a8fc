namespace Pilm.Networks;

/// <summary>Some of a point's coordinates.</summary>
[Flags]
public enum PointParts
{
    /// <summary>None of them.</summary>
    None = 0,

    /// <summary>x and y, or latitude and longitude.</summary>
    Horizontal = 1,

    /// <summary>z, or the height.</summary>
    Vertical = 2,

    /// <summary>All that it has.</summary>
    All = Horizontal | Vertical,
}
