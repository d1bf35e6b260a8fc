using System.Runtime.CompilerServices;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>Gives a table's lengths in the result's unit, which a column names unless all is in metres.</summary>
internal sealed class UnitColumn(Network network)
{
    private readonly double _metres = network.ResultUnit.Size;
    private readonly Label? _label =
        network.ResultUnit == ShownUnit.Metre && ShownUnit.OfCoordinates(network) == ShownUnit.Metre
            ? null
            : new Label(network.ResultUnit.Symbol);

    public IEnumerable<Heading> Headings => Heading.Texts(_label is null ? [] : ["unit"]);

    [MethodImpl(Inline)]
    public void WriteLength(ICells cells, double metres, int decimals) => cells.Number(metres / _metres, decimals);

    /// <summary>The cells of <see cref="PointsTable.EllipseColumns"/>.</summary>
    [MethodImpl(Inline)]
    public void WriteEllipse(ICells cells, in PointPrecision precision)
    {
        WriteLength(cells, precision.Major, Decimals.Fine);
        WriteLength(cells, precision.Minor, Decimals.Fine);
        cells.Number(precision.Azimuth / Angles.Degree, Decimals.Azimuth);
    }

    [MethodImpl(Inline)]
    public void WriteUnit(ICells cells)
    {
        if (_label is not null)
            cells.Text(_label);
    }
}
