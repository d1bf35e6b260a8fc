using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>
/// The blocks of Q = (JᵀJ)⁻¹ for each variable and each two that share a term, without the dense inverse.
/// </summary>
/// <param name="analysed">The terms, whose numbering this follows.</param>
/// <param name="entries">The inverse, in the layout of their matrix.</param>
internal sealed class SelectedInverse(AnalysedTerms analysed, InverseEntries entries)
{
    private readonly BlockMatrix _matrix = analysed.Normal.Matrix;
    private readonly double[] _values = entries.OnPattern;

    /// <summary>The own blocks of some variables, end to end. That of a fixed variable is zero.</summary>
    [MethodImpl(Hot)]
    public double[] OfVariables(ReadOnlySpan<int> variables)
    {
        int length = 0;
        foreach (int v in variables)
            length += OwnBlock(v).Length;

        var blocks = new double[length];
        int at = 0;
        foreach (int v in variables)
        {
            foreach (double entry in OwnBlock(v))
                blocks[at++] = entry;
        }
        return blocks;
    }

    /// <summary>Of these variables, and of all terms at x.</summary>
    public Cofactors CofactorsOf(ReadOnlySpan<int> variables, double[] x)
    {
        double[][] residuals = Array.ConvertAll(analysed.Batches, batch => new double[batch.RowCount]);
        double[][] hats = [.. residuals.Select((ofBatch, batch) => OfTerms(batch, x, ofBatch))];
        return new Cofactors(OfVariables(variables), hats, residuals);
    }

    /// <summary>
    /// For pairs of variables that the matrix joins, the block of each one's difference. Far out on a chain nearly all
    /// of their variance cancels, so the sums take whatever digits the inverse has. Below its diagonal a block has
    /// Q_ab − Q_ba instead, with which the block between the two can be rebuilt.
    /// </summary>
    [MethodImpl(Hot)]
    public double[] OfDifferences(int[] pairs)
    {
        List<double> blocks = [];
        for (int at = 0; at < pairs.Length; at += 2)
        {
            var (a, b) = (pairs[at], pairs[at + 1]);
            var (size, between) = (_matrix.SizeOf(a), _matrix.Locate(a, b));
            for (int k = 0; k < size * size; k++)
            {
                int transposed = k % size * size + k / size;
                DoubleDouble own = Entry(_matrix.ValueStart[a] + k) + Entry(_matrix.ValueStart[b] + k);
                double skew = (a > b ? -1 : 1) * (_values[between + k] - _values[between + transposed]);
                blocks.Add(transposed < k ? skew : (own - Entry(between + k) - Entry(between + transposed)).High);
            }
        }
        return [.. blocks];
    }

    private DoubleDouble Entry(int index) => new(_values[index], entries.LowParts?[index] ?? 0);

    // Returns each term's block of the hat matrix J Q Jᵀ, and writes its residuals.
    [MethodImpl(Hot)]
    private double[] OfTerms(int batch, double[] x, double[] residuals)
    {
        TermBatch all = analysed.Batches[batch];
        int rows = all.Kind.Rows;
        int width = all.Kind.Width;
        var hats = new double[all.Count * rows * rows];
        var product = new double[width];
        using var terms = new TermReader(all, _matrix.Offset, x, withJacobians: true);
        while (terms.Read())
        {
            terms.Residuals.CopyTo(residuals.AsSpan(terms.First * rows));
            for (int term = 0; term < terms.Count; term++)
            {
                ReadOnlySpan<int> variables = terms.Variables.Slice(term * all.Kind.Arity, all.Kind.Arity);
                ReadOnlySpan<int> pairs = analysed.Normal.PairsOf(batch, terms.First + term);
                ReadOnlySpan<double> jacobian = terms.Jacobians.Slice(term * rows * width, rows * width);
                Span<double> hat = hats.AsSpan((terms.First + term) * rows * rows, rows * rows);
                if (entries.LowParts is not null)
                {
                    AddExtendedHat(variables, pairs, jacobian, rows, hat);
                    continue;
                }
                if (WideTerm.Is(all.Kind))
                {
                    AddWideHat(variables, pairs, new DenseBlock(jacobian, rows, width), hat);
                    continue;
                }
                for (int i = 0; i < rows; i++)
                {
                    Multiply(variables, all.Kind.Sizes, pairs, jacobian.Slice(i * width, width), product);
                    for (int j = 0; j < rows; j++)
                        hat[i * rows + j] = Vector.Dot(product, jacobian.Slice(j * width, width));
                }
            }
        }
        return hats;
    }

    private void AddWideHat(ReadOnlySpan<int> variables, ReadOnlySpan<int> pairs, DenseBlock jacobian, Span<double> hat)
    {
        int width = jacobian.Columns;
        var inverse = new double[width * width];
        WideTerm.Visit(_matrix, variables, pairs, (entry, i, j) =>
            inverse[i * width + j] = inverse[j * width + i] = _values[entry]
        );
        double[] product = DenseProduct.Of(jacobian, new DenseBlock(inverse, width, width));
        DenseProduct.Add(1, new DenseBlock(product, jacobian.Rows, width), jacobian.Transposed, hat, jacobian.Rows);
    }

    // Far out on a chain, two neighbours share nearly all of their variance, and it cancels here.
    [MethodImpl(Hot)]
    private void AddExtendedHat(
        ReadOnlySpan<int> variables,
        ReadOnlySpan<int> pairs,
        ReadOnlySpan<double> jacobian,
        int rows,
        Span<double> hat
    )
    {
        int width = jacobian.Length / rows;
        var inverse = new DoubleDouble[width * width];
        WideTerm.Visit(_matrix, variables, pairs, (entry, i, j) =>
            inverse[i * width + j] = inverse[j * width + i] = Entry(entry)
        );
        var product = new DoubleDouble[width];
        for (int i = 0; i < rows; i++)
        {
            for (int k = 0; k < width; k++)
                product[k] = Dot(inverse.AsSpan(k * width, width), jacobian.Slice(i * width, width));
            for (int j = 0; j < rows; j++)
                hat[i * rows + j] = Dot(product, jacobian.Slice(j * width, width)).High;
        }

        static DoubleDouble Dot(ReadOnlySpan<DoubleDouble> wide, ReadOnlySpan<double> row)
        {
            DoubleDouble sum = 0;
            for (int k = 0; k < row.Length; k++)
                sum += wide[k] * row[k];
            return sum;
        }
    }

    [MethodImpl(Inline)]
    private ReadOnlySpan<double> OwnBlock(int variable) =>
        _values.AsSpan(_matrix.ValueStart[variable], _matrix.SizeOf(variable) * _matrix.SizeOf(variable));

    // product = Q · row, on one term's variables.
    [MethodImpl(Hot)]
    private void Multiply(
        ReadOnlySpan<int> variables,
        int[] sizes,
        ReadOnlySpan<int> pairs,
        ReadOnlySpan<double> row,
        Span<double> product
    )
    {
        int pair = 0;
        Columns ofA = default;
        for (int a = 0; a < variables.Length; a++)
        {
            ofA = ofA.Next(sizes[a]);
            int next = _matrix.ValueStart[variables[a]];
            for (int j = ofA.First; j < ofA.End; j++)
            {
                double sum = 0;
                for (int i = ofA.First; i < ofA.End; i++)
                    sum += _values[next++] * row[i];
                product[j] = sum;
            }

            Columns ofB = default;
            for (int b = 0; b < a; b++)
            {
                // The later variable gives the block's rows.
                ofB = ofB.Next(sizes[b]);
                var (down, across) = variables[a] > variables[b] ? (ofA, ofB) : (ofB, ofA);
                AddBlockAndTranspose(pairs[pair], down, across, row, product);
                pair++;
            }
        }
    }

    [MethodImpl(Inline)]
    private void AddBlockAndTranspose(
        int block,
        Columns down,
        Columns across,
        ReadOnlySpan<double> row,
        Span<double> product
    )
    {
        for (int j = across.First; j < across.End; j++)
        {
            for (int i = down.First; i < down.End; i++)
            {
                double entry = _values[block++];
                product[i] += entry * row[j];
                product[j] += entry * row[i];
            }
        }
    }
}
