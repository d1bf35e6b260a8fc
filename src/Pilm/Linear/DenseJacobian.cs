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

    [MethodImpl(Hot)]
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
        var (offset, columnOfUnknown, columns) = (_problem.Offset, ColumnOfUnknown, _columns);
        int height = Residuals.Length;
        ReadOnlySpan<int> variables = terms.Variables;
        ReadOnlySpan<double> jacobians = terms.Jacobians;
        for (int term = 0; term < terms.Count; term++)
        {
            int entry = term * rows * width;
            foreach (int v in variables.Slice(term * arity, arity))
            {
                // A variable's columns lie side by side.
                int size = offset[v + 1] - offset[v];
                int column = columnOfUnknown[offset[v]];
                for (int row = 0; row < rows && column >= 0; row++)
                {
                    int target = column * height + firstRow + term * rows + row;
                    foreach (double derivative in jacobians.Slice(entry + row * width, size))
                    {
                        columns[target] = derivative;
                        target += height;
                    }
                }
                entry += size;
            }
        }
    }
}
