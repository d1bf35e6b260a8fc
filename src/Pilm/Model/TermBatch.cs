using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>Terms of one kind: the variables and the numbers of each, laid end to end.</summary>
internal sealed record TermBatch(ResidualKind Kind, int[] Variables, double[] Data)
{
    /// <summary>Applied by the run's stage; the kind itself knows nothing of it.</summary>
    public Stages.ScaledLoss? Loss { get; init; }

    public int Count => Variables.Length / Kind.Arity;

    public ReadOnlySpan<int> VariablesOf(int term) => Variables.AsSpan(term * Kind.Arity, Kind.Arity);

    public void Write(BinaryWriter writer)
    {
        Kind.Write(writer);
        writer.WriteArray<int>(Variables);
        writer.WriteArray<double>(Data);
        writer.Write((int)(Loss?.Loss ?? 0));
        writer.Write(Loss?.Scale ?? 0);
    }

    /// <summary>The given terms in the given order, with each variable v renamed <paramref name="rename"/>[v].</summary>
    [MethodImpl(Hot)]
    public TermBatch Select(ReadOnlySpan<int> terms, int[] rename)
    {
        int arity = Kind.Arity,
            length = Kind.DataLength;
        int[] variables = GC.AllocateUninitializedArray<int>(terms.Length * arity),
            oldVariables = Variables;
        double[] data = GC.AllocateUninitializedArray<double>(terms.Length * length),
            oldData = Data;
        for (int i = 0; i < terms.Length; i++)
        {
            for (int slot = 0; slot < arity; slot++)
                variables[i * arity + slot] = oldVariables[terms[i] * arity + slot];
            for (int k = 0; k < length; k++)
                data[i * length + k] = oldData[terms[i] * length + k];
        }
        for (int i = 0; i < variables.Length; i++)
            variables[i] = rename[variables[i]];
        return this with { Variables = variables, Data = data };
    }

    /// <summary>Appends each variable of these terms that has no <paramref name="local"/> number yet, and gives it its place as one.</summary>
    public void NumberNewVariables(int[] terms, List<int> variables, int[] local)
    {
        foreach (int term in terms)
        {
            foreach (int v in VariablesOf(term))
            {
                if (local[v] >= 0)
                    continue;
                local[v] = variables.Count;
                variables.Add(v);
            }
        }
    }

    /// <summary>For each term, the lowest <paramref name="rank"/> among its variables.</summary>
    [MethodImpl(Hot)]
    public int[] LowestRanks(int[] rank)
    {
        int arity = Kind.Arity;
        int[] lowest = GC.AllocateUninitializedArray<int>(Count),
            variables = Variables;
        for (int term = 0; term < lowest.Length; term++)
        {
            int least = int.MaxValue;
            for (int slot = 0; slot < arity; slot++)
                least = Math.Min(least, rank[variables[term * arity + slot]]);
            lowest[term] = least;
        }
        return lowest;
    }
}
