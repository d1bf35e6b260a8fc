using System.Runtime.CompilerServices;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>residuals.csv.</summary>
internal sealed class ResidualsTable
{
    // A larger value is a coordinate, for which a double has no eight decimals to spare.
    private const double MaxFineValue = 1e5;

    // The ids of so many rows are fetched from memory at once, and still fit into the first-level cache.
    private const int BatchRows = 32;

    private static readonly string[] SourceColumns = ["file", "line", "kind", "from", "to", "third"];
    private static readonly string[] ValueColumns = ["unit", "value", "sigma", "adjusted", "residual", "normalised"];
    private static readonly string[] TestColumns =
    [
        "redundancy",
        "standardised",
        "mde",
        "weight",
        "group_chi2",
        "group_dof",
    ];

    private readonly Adjustment _adjustment;

    // The texts that rows repeat, each at the index of its number.
    private readonly EncodedCell[] _files;
    private readonly EncodedCell[] _kinds = Encode(ObservationKind.All, kind => kind.Name);
    private readonly EncodedCell[] _units = Encode(Enum.GetValues<Unit>(), unit => unit.Symbol);
    private readonly EncodedCell[] _statuses = Encode(Enum.GetValues<ObservationStatus>(), status => status.Label);

    private ResidualsTable(Adjustment adjustment)
    {
        _adjustment = adjustment;
        _files = Array.ConvertAll(adjustment.Network.Files, CsvWriter.Encode);
    }

    public static void Write(CsvWriter csv, Adjustment adjustment, int threads = 1)
    {
        csv.Row([.. SourceColumns, .. ValueColumns, .. TestColumns, "status"]);
        var table = new ResidualsTable(adjustment);
        ParallelRows.Write(csv, adjustment.Network.Observations.Length, threads, table.WriteRows);
    }

    private static EncodedCell[] Encode<T>(T[] values, Func<T, string> textOf) =>
        Array.ConvertAll(values, value => CsvWriter.Encode(textOf(value)));

    [MethodImpl(Hot)]
    private void WriteRows(CsvWriter csv, int first, int end)
    {
        Network network = _adjustment.Network;
        for (int index = first; index < end; index++)
        {
            if (index % BatchRows == 0)
                PrefetchIds(network, index);
            ref readonly Observation observation = ref network.Observations[index];
            csv.Cell(_files[observation.File]).Number(observation.Line, 0);
            csv.Cell(_kinds[observation.Kind.Number]).PointsOf(observation, network.Ids);
            csv.Cell(_units[(int)observation.Unit]);
            var row = new ObservationRow(_adjustment, index);
            WriteValues(csv, observation, row);
            WriteTests(csv, row);
            csv.Cell(_statuses[(int)row.Status]).EndRow();
        }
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
    private static void WriteValues(CsvWriter csv, in Observation observation, in ObservationRow row)
    {
        int decimals = Math.Abs(observation.Value) < MaxFineValue ? Decimals.Fine : Decimals.Coordinate;
        int fine = Decimals.Fine;
        if (observation.Kind.PointCount == 1 && observation.Kind.IsAngular)
            decimals = fine = Decimals.Degrees;
        csv.Number(row.Value, decimals);
        csv.Number(row.Sigma, fine);
        csv.Number(row.Adjusted, decimals);
        csv.Number(row.Residual, fine);
        csv.Number(row.Normalised, Decimals.Statistic);
    }

    [MethodImpl(Inline)]
    private static void WriteTests(CsvWriter csv, in ObservationRow row)
    {
        csv.Number(row.Redundancy, Decimals.Redundancy);
        csv.Number(row.Standardised, Decimals.Statistic);
        csv.Number(row.Detectable, Decimals.Coordinate);
        csv.Number(row.Weight, Decimals.Weight);
        csv.Number(row.Joint?.Statistic ?? double.NaN, Decimals.Statistic);
        csv.Number(row.Joint?.Degrees ?? double.NaN, 0);
    }
}
