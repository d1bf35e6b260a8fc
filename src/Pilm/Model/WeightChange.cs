using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>How a worker's batch differs in some stage from the batch that was stored for it.</summary>
/// <param name="Loss">The stage's, or the default for none.</param>
/// <param name="Penalty">That of a batch of constraints; otherwise 0.</param>
/// <param name="Terms">Those whose numbers may differ.</param>
/// <param name="Data">Their numbers.</param>
internal sealed record WeightChange(ScaledLoss Loss, double Penalty, int[] Terms, double[] Data)
{
    /// <summary>Back to the stored terms, without a loss.</summary>
    public static WeightChange None { get; } = new(default, Penalty: 0, [], []);

    /// <param name="wanted">The stage's whole batch.</param>
    /// <param name="isChanged">See <see cref="StoredBatch.ChangedRuns"/>.</param>
    /// <param name="held">The terms of it that the worker holds, in the worker's order.</param>
    [MethodImpl(Hot)]
    public static WeightChange Of(TermBatch wanted, bool[] isChanged, int[] held)
    {
        List<int> terms = [];
        List<double> data = [];
        for (int term = 0; term < held.Length && isChanged.Length > 0; term++)
        {
            if (!isChanged[held[term] / StoredBatch.TermsPerRun])
                continue;
            terms.Add(term);
            data.AddRange(wanted.DataOf(held[term]));
        }
        ScaledLoss loss = (wanted.Kind as RobustKind)?.Loss ?? default;
        return new WeightChange(loss, (wanted.Kind as PenaltyKind)?.Penalty ?? 0, [.. terms], [.. data]);
    }

    /// <summary>The stored batch stays as it is, since every later change refers to it too.</summary>
    [MethodImpl(Hot)]
    public TermBatch ApplyTo(TermBatch stored)
    {
        ResidualKind kind = InPlaceOf(stored.Kind);
        if (Terms.Length == 0)
            return stored with { Kind = kind };
        if (Terms.Length == stored.Count)
            return stored with { Kind = kind, Data = Data };

        double[] data = [.. stored.Data];
        int length = kind.DataLength;
        for (int i = 0; i < Terms.Length; i++)
            Data.AsSpan(i * length, length).CopyTo(data.AsSpan(Terms[i] * length));
        return stored with { Kind = kind, Data = data };
    }

    private ResidualKind InPlaceOf(ResidualKind stored)
    {
        ResidualKind plain = (stored as RobustKind)?.Inner ?? (stored as PenaltyKind)?.Inner ?? stored;
        if (Penalty > 0)
            return new PenaltyKind(plain, Penalty);
        return Loss == default ? plain : new RobustKind(plain, Loss);
    }
}
