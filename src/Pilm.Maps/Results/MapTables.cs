using System.Numerics;
using System.Text;
using Pilm.Maps.Files;
using Pilm.Networks;
using Pilm.Networks.Output;

namespace Pilm.Maps.Results;

/// <summary>A row for each distinct vertex: its shift and its precision.</summary>
internal sealed class VertexTable(NewMap map) : ITable
{
    // A tenth of a millimetre.
    private const int Decimals = 4;

    public IReadOnlyList<Heading> Headings { get; } =
    [
        .. Heading.Texts("point"),
        .. Heading.Reals("shift_east", "shift_north", "shift", "major", "minor", "azimuth", "major95", "minor95"),
    ];

    public int Count => map.Vertices.Length;

    public void WriteRow(int index, ICells cells)
    {
        double unit = map.Network.ResultUnit.Size;
        Complex shift = map.ShiftOf(index);
        var (major, minor, azimuth) = map.Ellipses[index];
        cells.Text(Encoding.UTF8.GetBytes(map.PointAt(index) ?? ""));
        foreach (double metres in (ReadOnlySpan<double>)[shift.Real, shift.Imaginary, shift.Magnitude, major, minor])
            cells.Number(metres / unit, Decimals);
        cells.Number(azimuth / Angles.Degree, decimals: 2);
        cells.Number(map.EllipseFactor * major / unit, Decimals);
        cells.Number(map.EllipseFactor * minor / unit, Decimals);
    }
}

/// <summary>A row for each feature that has an area.</summary>
/// <param name="map">The result.</param>
/// <param name="provisional">Why it is not final, for a column of its own.</param>
internal sealed class AreaTable(NewMap map, string? provisional = null) : ITable
{
    private const int Decimals = 3;

    public IReadOnlyList<Heading> Headings { get; } =
    [
        .. Heading.Texts("layer"),
        new("feature", CellType.Integer),
        .. Heading.Texts("name"),
        .. Heading.Reals("area_before", "area_after", "change", "sigma"),
        .. Heading.Texts(provisional is null ? [] : ["provisional"]),
    ];

    public int Count => map.Drawing.Parcels.Length;

    public void WriteRow(int index, ICells cells)
    {
        double unit = map.Network.ResultUnit.Size;
        MapFeature feature = map.Drawing.Features[map.Drawing.Parcels[index]];
        var (before, after, sigma) = map.AreaOf(index);
        cells.Text(Encoding.UTF8.GetBytes(feature.Layer.Name));
        cells.Number(feature.Id, decimals: 0);
        cells.Text(Encoding.UTF8.GetBytes(feature.Name ?? ""));
        foreach (double area in (ReadOnlySpan<double>)[before, after, after - before, sigma])
            cells.Number(area / (unit * unit), Decimals);
        if (provisional is not null)
            cells.Text(Encoding.UTF8.GetBytes(provisional));
    }
}

/// <summary>A row for each vertex that is worth measuring, the best first.</summary>
internal sealed class AdviceTable(NewMap map) : ITable
{
    // Enough for degrees.
    private const int PlaceDecimals = 9;

    public IReadOnlyList<Heading> Headings { get; } =
    [new("rank", CellType.Integer), .. Heading.Reals("map_x", "map_y", "gain")];

    public int Count => map.Figures.Advice.Length;

    public void WriteRow(int index, ICells cells)
    {
        var (vertex, gain) = map.Figures.Advice[index];
        cells.Number(index + 1, decimals: 0);
        cells.Number(map.Drawing.Vertices[vertex].Real, PlaceDecimals);
        cells.Number(map.Drawing.Vertices[vertex].Imaginary, PlaceDecimals);
        cells.Number(gain, decimals: 6);
    }
}
