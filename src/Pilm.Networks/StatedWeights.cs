using Pilm.Model;

namespace Pilm.Networks;

/// <summary>The first few accuracies that the input states for each kind, so that a report can quote them.</summary>
internal sealed class StatedWeights
{
    /// <summary>A kind that has so many may have more.</summary>
    public const int MaxOfKind = 4;

    // By the kind's number.
    private readonly List<Accuracy>?[] _accuracies = new List<Accuracy>?[ObservationKind.All.Length];

    public static StatedWeights Read(BinaryReader reader)
    {
        var weights = new StatedWeights();
        foreach (var (kind, accuracy) in reader.ReadList(() => Tuple.Create(reader.ReadByte(), ReadAccuracy(reader))))
            weights.Add(ObservationKind.All.ElementAtOrDefault(kind) ?? throw new FormatException(), accuracy);
        return weights;
    }

    public IReadOnlyList<Accuracy> Of(ObservationKind kind) => _accuracies[kind.Number] ?? [];

    public void Add(ObservationKind kind, Accuracy accuracy)
    {
        List<Accuracy> known = _accuracies[kind.Number] ??= [];
        if (known.Count < MaxOfKind && !known.Contains(accuracy))
            known.Add(accuracy);
    }

    /// <summary>Those of the rows that follow.</summary>
    public void Add(StatedWeights later)
    {
        foreach (var (kind, accuracy) in later.All())
            Add(kind, accuracy);
    }

    public void Write(BinaryWriter writer) => writer.WriteList(All(), stated =>
        {
            var (kind, accuracy) = stated;
            writer.Write(kind.Number);
            writer.Write(accuracy.Constant);
            writer.Write(accuracy.PerMetre);
            writer.Write(accuracy.PerRootKilometre);
            writer.Write(accuracy.Centring);
            writer.WriteOptional(accuracy.TargetCentring);
            writer.WriteOptional(accuracy.VerticalCentring);
            writer.Write(accuracy.AddsInSquares);
        });

    private static Accuracy ReadAccuracy(BinaryReader reader) =>
        new(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble())
        {
            Centring = reader.ReadDouble(),
            TargetCentring = reader.ReadOptional<double>(),
            VerticalCentring = reader.ReadOptional<double>(),
            AddsInSquares = reader.ReadBoolean(),
        };

    private Tuple<ObservationKind, Accuracy>[] All() =>
        [.. ObservationKind.All.SelectMany(Of, (kind, accuracy) => Tuple.Create(kind, accuracy))];
}
