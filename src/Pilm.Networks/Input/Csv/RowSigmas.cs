using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Gives the observations of a chunk their standard deviations: each its own, or that of its kind.</summary>
internal sealed class RowSigmas(CsvTable table, int sigmaColumn, int lengthColumn, RowContext context, RowDoubts doubts)
{
    // In metres. A levelling line has at least one set-up, and that is longer.
    private const double MinLevellingLine = 5;

    private readonly SigmaCells _cells = new(table, sigmaColumn);

    // A kind without a default is reported at its first row alone.
    private readonly Accuracy?[] _defaults = new Accuracy?[ObservationKind.All.Length];

    /// <summary>By their indices in the chunk.</summary>
    public List<PendingSigma> Pending { get; } = [];

    public StatedWeights Stated { get; } = new();

    /// <param name="observation">With its kind and value.</param>
    /// <param name="index">Its place in the chunk.</param>
    /// <param name="usual">The unit of a plain number, unless the header names another.</param>
    [MethodImpl(Inline)]
    public double Read(in Observation observation, int index, WrittenUnit usual) =>
        _cells.TryReadPlain(usual, out double sigma) ? sigma : ReadUnusual(observation, index, usual);

    private double ReadUnusual(in Observation observation, int index, WrittenUnit usual)
    {
        ObservationKind kind = observation.Kind;
        Accuracy accuracy =
            table[sigmaColumn].IsEmpty && context.Weights is { } weights
                ? _defaults[kind.Number] ??= DefaultOf(kind, weights)
                : _cells.Read(usual);
        if (kind.PointCount == 1)
            accuracy = _cells.OfOnePoint(accuracy);
        if (context.Use == Use.Observed)
            Stated.Add(kind, accuracy);
        if (!accuracy.NeedsLength(kind))
            return accuracy.RoughSigma(observation);

        if (LengthOnRow(observation) is not double length)
        {
            Pending.Add(new PendingSigma(index, accuracy));
            return accuracy.RoughSigma(observation);
        }
        double sigma = accuracy.SigmaOf(observation, new SightLengths(length));
        if (sigma < Limits.MinSigma)
            table.Problem("the sigma comes to zero, since the line has no length. Give it a constant part.");
        return sigma;
    }

    private Accuracy DefaultOf(ObservationKind kind, DefaultWeights weights)
    {
        if (weights.Of(kind) is { } accuracy)
            return accuracy;
        table.Problem($"sigma is missing, and {weights.Title} has no row for the kind {kind.Name}.");
        return SigmaCells.Faulty;
    }

    // Null where only the rest of the network can tell.
    private double? LengthOnRow(in Observation observation)
    {
        if (observation.Kind.IsDistance || observation.Kind.IsReducedDistance)
            return context.Options.IsPlan ? null : Math.Abs(observation.Value);
        if (observation.PointCount == 2 && !table[lengthColumn].IsEmpty)
            return ReadLength(observation.Kind);
        if (context.Points.Layout != Layout.Z)
            return null;
        table.Problem("the sigma depends on the length of the line. Give that in a column such as 'length (km)'.");
        return double.NaN;
    }

    private double ReadLength(ObservationKind kind)
    {
        double length = table.Measure(lengthColumn, WrittenUnit.AssumedMetre, out WrittenUnit unit);
        if (length <= 0)
        {
            table.ReportCell(lengthColumn, "must be greater than zero.");
            return double.NaN;
        }
        if (kind != ObservationKind.Dh || unit.Basis != UnitBasis.Default)
            return length;
        if (length < MinLevellingLine)
            doubts.Note(RowDoubt.LengthInKilometres, table.Line);
        else
            doubts.LinesInMetres++;
        return length;
    }
}
