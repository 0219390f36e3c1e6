Option Explicit
Option Private Module

' The two ways into Python: ribbon actions and worksheet functions.

Private Const ENTRY_MODULE As String = "xlmilk.excel.entry"
Private Const FAILURE_MARK As String = "#xlmilk: "
Private Const NO_PYTHON As String = "xlmilk could not reach Python. In a command prompt, run: xlmilk addin doctor"

' Excel's state is restored here, and not in Python, so that it comes back even if Python dies.
Public Sub RunAction(ByVal action As String)
    Dim wasUpdating As Variant, wasAlerting As Variant, hadEvents As Variant
    Dim oldStatus As Variant, oldCalculation As Variant
    Dim reply As Variant, unused As Variant

    wasUpdating = Application.ScreenUpdating
    wasAlerting = Application.DisplayAlerts
    hadEvents = Application.EnableEvents
    oldStatus = Application.StatusBar
    ' Calculation can't be read while no workbook is open.
    If Not ActiveWorkbook Is Nothing Then oldCalculation = Application.Calculation

    On Error GoTo failed
    Application.StatusBar = "xlmilk: starting..."
    ' Otherwise a long solve brings up Excel's box about waiting for another application.
    Application.DisplayAlerts = False
    XLPy.SetAttr XLPy.Module("xlwings._xlwindows"), "BOOK_CALLER", ThisWorkbook
    reply = XLPy.CallUDF(ENTRY_MODULE, "act", Array(action), Nothing, unused)
    GoTo restore
failed:
    reply = NO_PYTHON & vbLf & vbLf & Left$(Err.Description, 300)
    Resume restore
restore:
    On Error Resume Next
    If Not IsEmpty(oldCalculation) Then Application.Calculation = oldCalculation
    Application.EnableEvents = hadEvents
    Application.DisplayAlerts = wasAlerting
    Application.ScreenUpdating = wasUpdating
    Application.StatusBar = oldStatus
    On Error GoTo 0
    DescribeFunctions
    If Len(reply) > 0 Then MsgBox reply, vbInformation, "xlmilk"
End Sub

' No workbook is handed to xlwings, which would search it for embedded code.
Public Function RunFunction(ByVal nameAndArguments As Variant) As Variant
    Dim result As Variant, unused As Variant

    On Error GoTo failed
    result = XLPy.CallUDF(ENTRY_MODULE, "calculate", nameAndArguments, Nothing, unused)
    RunFunction = result
    If Not IsArray(result) Then
        If Left$(CStr(result), Len(FAILURE_MARK)) = FAILURE_MARK Then
            RunFunction = Failure(Mid$(result, Len(FAILURE_MARK) + 1))
        End If
    End If
    Exit Function
failed:
    RunFunction = Failure(NO_PYTHON)
End Function

' A real error, which IFERROR catches and no sum passes over, with the reason under it.
Private Function Failure(ByVal reason As String) As Variant
    Dim shown(0 To 1, 0 To 0) As Variant
    shown(0, 0) = CVErr(xlErrValue)
    shown(1, 0) = reason
    Failure = shown
End Function
