using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>The Jacobian with a column for each free unknown, to be filled any number of times.</summary>
internal sealed class DenseJacobian : IJacobian
{
    private readonly Problem _problem;
    private readonly double[] _columns;

    public DenseJacobian(Problem problem)
    {
        _problem = problem;
        ColumnOfUnknown = Indices.Filled(problem.Start.Length, -1);
        for (int column = 0; column < problem.FreeUnknowns.Length; column++)
            ColumnOfUnknown[problem.FreeUnknowns[column]] = column;
        Residuals = new double[problem.ResidualCount];
        _columns = new double[Residuals.Length * problem.FreeUnknowns.Length];
    }

    /// <summary>-1 at fixed variables.</summary>
    public int[] ColumnOfUnknown { get; }

    public double[] Residuals { get; }

    public ReadOnlySpan<double> Column(int column) => _columns.AsSpan(column * Residuals.Length, Residuals.Length);

    public void Evaluate(double[] x)
    {
        int firstRow = 0;
        foreach (TermBatch batch in _problem.Batches)
        {
            using var terms = new TermReader(batch, _problem.Offset, x, withJacobians: true);
            while (terms.Read())
            {
                terms.Residuals.CopyTo(Residuals.AsSpan(firstRow));
                SetRows(terms, firstRow);
                firstRow += terms.Residuals.Length;
            }
        }
    }

    public double[] Times(double[] vector)
    {
        var product = new double[Residuals.Length];
        int[] unknowns = _problem.FreeUnknowns;
        for (int column = 0; column < unknowns.Length; column++)
            Vector.AddMultiple(product, vector[unknowns[column]], Column(column));
        return product;
    }

    public double[] TransposeTimes(double[] rows)
    {
        var product = new double[ColumnOfUnknown.Length];
        int[] unknowns = _problem.FreeUnknowns;
        for (int column = 0; column < unknowns.Length; column++)
            product[unknowns[column]] = Vector.DotByFours(Column(column), rows);
        return product;
    }

    [MethodImpl(Hot)]
    private void SetRows(TermReader terms, int firstRow)
    {
        var (rows, width, arity) = (terms.Kind.Rows, terms.Kind.Width, terms.Kind.Arity);
        ReadOnlySpan<int> variables = terms.Variables;
        for (int first = 0; first < terms.Count; )
        {
            // Terms of the same variables fill the same columns, and in a curve fit those are all.
            int end =
                first + 1 + variables[(first * arity)..].CommonPrefixLength(variables[((first + 1) * arity)..]) / arity;
            ReadOnlySpan<double> block = terms.Jacobians[(first * rows * width)..(end * rows * width)];
            int entry = 0;
            foreach (int v in variables.Slice(first * arity, arity))
            {
                for (int unknown = _problem.Offset[v]; unknown < _problem.Offset[v + 1]; unknown++, entry++)
                {
                    int column = ColumnOfUnknown[unknown];
                    if (column < 0)
                        continue;
                    Span<double> target = _columns.AsSpan(
                        column * Residuals.Length + firstRow + first * rows,
                        (end - first) * rows
                    );
                    for (int row = 0; row < target.Length; row++)
                        target[row] = block[row * width + entry];
                }
            }
            first = end;
        }
    }
}
