using System.Runtime.CompilerServices;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>Terms of one kind: the variables and the numbers of each, laid end to end.</summary>
internal sealed record TermBatch(ResidualKind Kind, int[] Variables, double[] Data)
{
    /// <summary>Applied by the run's stage; the kind itself knows nothing of it.</summary>
    public ScaledLoss? Loss { get; init; }

    public int Count => Variables.Length / Kind.Arity;

    /// <summary>The residuals of all terms together.</summary>
    public long RowCount => (long)Count * Kind.Rows;

    public Cliques Cliques => new(Variables, Kind.Arity);

    public static TermBatch Read(BinaryReader reader, KindCatalog kinds)
    {
        var batch = new TermBatch(kinds.ReadKind(reader), reader.ReadArray<int>(), reader.ReadArray<double>());
        ScaledLoss loss = ScaledLoss.Read(reader);
        return loss.Loss == Pilm.Loss.None ? batch : batch with { Loss = loss };
    }

    public void Write(BinaryWriter writer)
    {
        Kind.Write(writer);
        writer.WriteArray<int>(Variables);
        writer.WriteArray<double>(Data);
        Loss.GetValueOrDefault().Write(writer);
    }

    public ReadOnlySpan<int> VariablesOf(int term) => Variables.AsSpan(term * Kind.Arity, Kind.Arity);

    /// <summary>The index of each column of a term's Jacobian.</summary>
    public int[] UnknownsOf(int term, int[] offset) => Values.UnknownsOf(offset, VariablesOf(term));

    public ReadOnlySpan<double> DataOf(int term) => Data.AsSpan(term * Kind.DataLength, Kind.DataLength);

    /// <summary>The same terms under a wrapping or a wrapped kind. Any further numbers are zero.</summary>
    public TermBatch As(ResidualKind kind)
    {
        int shared = Math.Min(Kind.DataLength, kind.DataLength);
        var data = new double[Count * kind.DataLength];
        for (int term = 0; term < Count; term++)
            DataOf(term)[..shared].CopyTo(data.AsSpan(term * kind.DataLength));
        return this with { Kind = kind, Data = data };
    }

    /// <summary>The same terms with a loss built into their residuals.</summary>
    public TermBatch Robustified(ScaledLoss loss) => new(new RobustKind(Kind, loss), Variables, Data);

    public TermBatch UnderItsLoss() => Loss is ScaledLoss loss ? Robustified(loss) : this;

    /// <summary>The given terms in the given order, with variable v renamed <paramref name="rename"/>[v].</summary>
    public TermBatch Select(ReadOnlySpan<int> terms, int[] rename) =>
        this with
        {
            Variables = VariablesOf(terms.ToArray(), rename),
            Data = DataOf(terms),
        };

    /// <summary>The variables of <see cref="Select"/>.</summary>
    public int[] VariablesOf(int[] terms, int[] rename, int threads = 1)
    {
        int[] variables = GC.AllocateUninitializedArray<int>(terms.Length * Kind.Arity);
        Ranges.For(terms.Length, threads, (first, end) =>
            CopyVariables(terms.AsSpan(first..end), rename, variables.AsSpan((first * Kind.Arity)..(end * Kind.Arity)))
        );
        return variables;
    }

    /// <summary>The numbers of <see cref="Select"/>.</summary>
    [MethodImpl(Hot)]
    public double[] DataOf(ReadOnlySpan<int> terms)
    {
        int length = Kind.DataLength;
        double[] all = Data;
        double[] data = GC.AllocateUninitializedArray<double>(terms.Length * length);
        for (int i = 0; i < terms.Length; i++)
        {
            for (int k = 0; k < length; k++)
                data[i * length + k] = all[terms[i] * length + k];
        }
        return data;
    }

    /// <summary>Appends each variable of these terms that has no local number yet, and gives it the next one.</summary>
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

    /// <summary>For each group of variables, the terms that name any of them.</summary>
    /// <param name="groupOf">Negative for a variable that is in none.</param>
    /// <param name="groupCount">How many there are.</param>
    public List<int>[] TermsOfGroups(int[] groupOf, int groupCount)
    {
        List<int>[] terms = [.. Enumerable.Range(0, groupCount).Select(_ => new List<int>())];
        for (int at = 0; at < Variables.Length; at++)
        {
            int group = groupOf[Variables[at]];
            if (group < 0)
                continue;
            int term = at / Kind.Arity;
            if (terms[group] is not [.., int last] || last != term)
                terms[group].Add(term);
        }
        return terms;
    }

    /// <summary>For each term, the lowest <paramref name="rank"/> among its variables.</summary>
    public int[] LowestRanks(int[] rank, int threads = 1)
    {
        int[] ranks = GC.AllocateUninitializedArray<int>(Count);
        Ranges.For(Count, threads, (first, end) => FindLowestRanks(rank, first, ranks.AsSpan(first..end)));
        return ranks;
    }

    [MethodImpl(Hot)]
    private void FindLowestRanks(int[] rank, int first, Span<int> ranks)
    {
        int arity = Kind.Arity;
        ReadOnlySpan<int> variables = Variables.AsSpan(first * arity);
        for (int term = 0; term < ranks.Length; term++)
        {
            int lowest = int.MaxValue;
            for (int slot = 0; slot < arity; slot++)
                lowest = Math.Min(lowest, rank[variables[term * arity + slot]]);
            ranks[term] = lowest;
        }
    }

    // In two passes, so that the cache misses of each overlap.
    [MethodImpl(Hot)]
    private void CopyVariables(ReadOnlySpan<int> terms, int[] rename, Span<int> variables)
    {
        int arity = Kind.Arity;
        int[] all = Variables;
        for (int i = 0; i < terms.Length; i++)
        {
            for (int slot = 0; slot < arity; slot++)
                variables[i * arity + slot] = all[terms[i] * arity + slot];
        }
        foreach (ref int v in variables)
            v = rename[v];
    }
}
