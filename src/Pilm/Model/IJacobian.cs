namespace Pilm.Model;

/// <summary>The residuals and their Jacobian at one point, in the problem's numbering.</summary>
internal interface IJacobian
{
    double[] Residuals { get; }

    double[] Times(double[] vector);

    double[] TransposeTimes(double[] rows);
}
