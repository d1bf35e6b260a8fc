using Pilm.Networks;
using Pilm.Networks.Output;

namespace Pilm.Reports.Gis;

/// <summary>Gives the vertices of one row's shape, easting first. They are valid until the next call.</summary>
internal delegate ReadOnlySpan<Coordinates> VerticesOf(int index);

/// <summary>A table whose rows have a shape.</summary>
internal sealed record Layer(string Name, string Description, ShapeType Type, ITable Table, VerticesOf Vertices)
{
    /// <summary>Which of the table's rows it has.</summary>
    public Predicate<int> Takes { get; init; } = Table.HasRow;

    /// <summary>For multipolygons, in place of the vertices: each polygon's closed rings.</summary>
    public Func<int, Coordinates[][][]>? Polygons { get; init; }
}
