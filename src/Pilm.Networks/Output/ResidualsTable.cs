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
            WriteValues(csv, observation, _adjustment.Residuals[index], _adjustment.SigmaOf(index));
            WriteTests(csv, _adjustment, index);
            csv.Cell(_statuses[(int)_adjustment.StatusOf(index)]).EndRow();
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
    private static void WriteValues(CsvWriter csv, in Observation observation, double residual, double sigma)
    {
        double unit = observation.Unit.Size;
        int decimals = Math.Abs(observation.Value) < MaxFineValue ? Decimals.Fine : Decimals.Coordinate;
        int fine = Decimals.Fine;
        if (observation.Kind.PointCount == 1 && observation.Kind.IsAngular)
            decimals = fine = Decimals.Degrees;
        csv.Number(observation.Value / unit, decimals);
        csv.Number(sigma / unit, fine);
        csv.Number((observation.Value + residual) / unit, decimals);
        csv.Number(residual / unit, fine);
        csv.Number(residual / sigma, Decimals.Statistic);
    }

    [MethodImpl(Inline)]
    private static void WriteTests(CsvWriter csv, Adjustment adjustment, int index)
    {
        ObservationTests? tests = adjustment.Tests;
        JointTest? joint = tests?.JointOf(index);
        double unit = adjustment.Observations[index].Unit.Size;
        csv.Number(tests?.Redundancy[index] ?? double.NaN, Decimals.Redundancy);
        csv.Number(tests?.Standardised[index] ?? double.NaN, Decimals.Statistic);
        csv.Number(tests?.Detectable[index] / unit ?? double.NaN, Decimals.Coordinate);
        csv.Number(WeightOf(adjustment, index), Decimals.Weight);
        csv.Number(joint?.Statistic ?? double.NaN, Decimals.Statistic);
        csv.Number(joint?.Degrees ?? double.NaN, 0);
    }

    [MethodImpl(Inline)]
    private static double WeightOf(Adjustment adjustment, int index)
    {
        if (adjustment.Observations[index].Use != Use.Observed)
            return double.NaN;
        return adjustment.IsRejected(index) ? 0 : adjustment.LossWeightOf(index);
    }
}
