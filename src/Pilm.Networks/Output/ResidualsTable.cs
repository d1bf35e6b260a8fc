using System.Runtime.CompilerServices;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>residuals.csv.</summary>
internal sealed class ResidualsTable(Adjustment adjustment) : ITable
{
    // A larger value is a coordinate, for which a double has no eight decimals to spare.
    private const double MaxFineValue = 1e5;

    // The ids of so many rows are fetched from memory at once, and still fit into the first-level cache.
    private const int BatchRows = 32;

    // The texts that rows repeat, each at the index of its number.
    private readonly Label[] _files = Array.ConvertAll(adjustment.Network.Files, file => new Label(file));
    private readonly Label[] _kinds = Array.ConvertAll(ObservationKind.All, kind => new Label(kind.Name));
    private readonly Label[] _units = Label.ForEach<Unit>(unit => adjustment.Network.ShownFor(unit).Symbol);
    private readonly Label[] _statuses = Label.ForEach<ObservationStatus>(status => status.Label);

    public IReadOnlyList<Heading> Headings { get; } =
    [
        new("file", CellType.Text),
        new("line", CellType.Integer),
        .. Heading.Texts("kind", "from", "to", "third", "unit"),
        .. Heading.Reals("value", "sigma", "adjusted", "residual", "normalised"),
        .. Heading.Reals("redundancy", "standardised", "mde", "weight", "group_chi2"),
        new("group_dof", CellType.Integer),
        new("status", CellType.Text),
    ];

    public int Count => adjustment.Network.Observations.Length;

    /// <summary>The cells <c>from</c>, <c>to</c> and <c>third</c>.</summary>
    [MethodImpl(Inline)]
    public static void WritePoints(ICells cells, in Observation observation, IdTable ids)
    {
        for (int slot = 0; slot < ObservationKind.MaxPointCount; slot++)
            cells.Text(slot < observation.PointCount ? ids.Bytes(observation.PointAt(slot)) : []);
    }

    [MethodImpl(Hot)]
    public void WriteRow(int index, ICells cells)
    {
        Network network = adjustment.Network;
        if (index % BatchRows == 0)
            PrefetchIds(network, index);
        ref readonly Observation observation = ref network.Observations[index];
        cells.Text(_files[observation.File]);
        cells.Number(observation.Line, 0);
        cells.Text(_kinds[observation.Kind.Number]);
        WritePoints(cells, observation, network.Ids);
        cells.Text(_units[(int)observation.Unit]);
        var row = new ObservationRow(adjustment, index);
        WriteValues(cells, observation, row);
        WriteTests(cells, row);
        cells.Text(_statuses[(int)row.Status]);
    }

    [MethodImpl(Hot)]
    private static void PrefetchIds(Network network, int first)
    {
        Span<int> points = stackalloc int[BatchRows * ObservationKind.MaxPointCount];
        int count = 0;
        int end = Math.Min(first + BatchRows, network.Observations.Length);
        foreach (ref readonly Observation observation in network.Observations.AsSpan(first..end))
        {
            for (int slot = 0; slot < observation.PointCount; slot++)
                points[count++] = observation.PointAt(slot);
        }
        network.Ids.Prefetch(points[..count]);
    }

    [MethodImpl(Inline)]
    private static void WriteValues(ICells cells, in Observation observation, in ObservationRow row)
    {
        int decimals = Math.Abs(observation.Value) < MaxFineValue ? Decimals.Fine : Decimals.Coordinate;
        int fine = Decimals.Fine;
        if (observation.Kind.PointCount == 1 && observation.Kind.IsAngular)
            decimals = fine = Decimals.Degrees;
        cells.Number(row.Value, decimals);
        cells.Number(row.Sigma, fine);
        cells.Number(row.Adjusted, decimals);
        cells.Number(row.Residual, fine);
        cells.Number(row.Normalised, Decimals.Statistic);
    }

    [MethodImpl(Inline)]
    private static void WriteTests(ICells cells, in ObservationRow row)
    {
        cells.Number(row.Redundancy, Decimals.Redundancy);
        cells.Number(row.Standardised, Decimals.Statistic);
        cells.Number(row.Detectable, Decimals.Coordinate);
        cells.Number(row.Weight, Decimals.Weight);
        cells.Number(row.Joint?.Statistic ?? double.NaN, Decimals.Statistic);
        cells.Number(row.Joint?.Degrees ?? double.NaN, 0);
    }
}
